//! What the bytes of one key or click mean, in xterm, rxvt and the Linux console.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};

const ESCAPE: u8 = 0x1b;
/// The old mouse reports add this to each of their three numbers.
const MOUSE_OFFSET: u8 = 32;

/// What some bytes have turned out to be.
pub enum Parsed {
    Incomplete,
    Event(Event),
    PasteStart,
    PasteEnd,
    /// Whole, and of no use here. F12 is among these: it has been acted on already.
    Ignored,
}

fn key(code: KeyCode, modifiers: KeyModifiers) -> Parsed {
    Parsed::Event(Event::Key(KeyEvent::new(code, modifiers)))
}

/// Reads the bytes as exactly one key, click or marker.
pub fn parse(bytes: &[u8]) -> Parsed {
    match bytes {
        [] | [ESCAPE] | [ESCAPE, b'[' | b'O'] | [ESCAPE, b'[', b'['] => Parsed::Incomplete,
        [ESCAPE, b'[', b'[', last @ b'A'..=b'E'] => {
            key(KeyCode::F(last - b'A' + 1), KeyModifiers::NONE)
        }
        [ESCAPE, b'[', b'M', report @ ..] => old_mouse_report(report),
        [ESCAPE, b'[' | b'O', parameters @ .., last] => control_sequence(parameters, *last),
        [ESCAPE, rest @ ..] => with_alt(parse(rest)),
        [b'\r'] => key(KeyCode::Enter, KeyModifiers::NONE),
        [b'\t'] => key(KeyCode::Tab, KeyModifiers::NONE),
        [0x7f] => key(KeyCode::Backspace, KeyModifiers::NONE),
        [0] => key(KeyCode::Char(' '), KeyModifiers::CONTROL),
        [control @ 1..=26] => key(
            KeyCode::Char(char::from(control - 1 + b'a')),
            KeyModifiers::CONTROL,
        ),
        _ => character(bytes),
    }
}

fn with_alt(parsed: Parsed) -> Parsed {
    match parsed {
        Parsed::Event(Event::Key(pressed)) => {
            key(pressed.code, pressed.modifiers | KeyModifiers::ALT)
        }
        other => other,
    }
}

fn character(bytes: &[u8]) -> Parsed {
    match str::from_utf8(bytes).map(|text| text.chars().next()) {
        Ok(Some(letter)) if letter.is_uppercase() => {
            key(KeyCode::Char(letter), KeyModifiers::SHIFT)
        }
        Ok(Some(letter)) if !letter.is_control() => key(KeyCode::Char(letter), KeyModifiers::NONE),
        Err(error) if error.error_len().is_none() => Parsed::Incomplete,
        _ => Parsed::Ignored,
    }
}

fn numbers(parameters: &[u8]) -> Option<Vec<u16>> {
    let text = str::from_utf8(parameters).ok()?;
    text.split_terminator(';')
        .map(|number| number.parse().ok())
        .collect()
}

fn control_sequence(parameters: &[u8], last: u8) -> Parsed {
    if (b'0'..=b'?').contains(&last) {
        return Parsed::Incomplete;
    }
    if let Some(report) = parameters.strip_prefix(b"<") {
        return match (numbers(report).as_deref(), last) {
            (Some(&[button, column, row]), b'M') => mouse(button, column, row),
            _ => Parsed::Ignored,
        };
    }
    let (number, modifiers) = match numbers(parameters).as_deref() {
        Some([]) => (1, KeyModifiers::NONE),
        Some(&[number]) => (number, KeyModifiers::NONE),
        Some(&[number, mask]) => (number, modifiers_of(mask)),
        _ => return Parsed::Ignored,
    };
    let code = match (last, number) {
        (b'~', 200) => return Parsed::PasteStart,
        (b'~', 201) => return Parsed::PasteEnd,
        (b'A', 1) => KeyCode::Up,
        (b'B', 1) => KeyCode::Down,
        (b'C', 1) => KeyCode::Right,
        (b'D', 1) => KeyCode::Left,
        (b'Z', 1) => KeyCode::BackTab,
        (b'H', 1) | (b'~', 1 | 7) => KeyCode::Home,
        (b'F', 1) | (b'~', 4 | 8) => KeyCode::End,
        (b'P', 1) | (b'~', 11) => KeyCode::F(1),
        (b'~', 3) => KeyCode::Delete,
        (b'~', 5) => KeyCode::PageUp,
        (b'~', 6) => KeyCode::PageDown,
        (b'~', 21) => KeyCode::F(10),
        _ => return Parsed::Ignored,
    };
    key(code, modifiers)
}

/// The number is one more than a mask of Shift, Alt, Ctrl and Meta.
fn modifiers_of(number: u16) -> KeyModifiers {
    let mask = number.saturating_sub(1);
    let bits = [
        (0b0001, KeyModifiers::SHIFT),
        (0b0010, KeyModifiers::ALT),
        (0b0100, KeyModifiers::CONTROL),
        (!0b0111, KeyModifiers::META),
    ];
    bits.into_iter()
        .filter(|(bit, _)| mask & bit != 0)
        .map(|(_, modifier)| modifier)
        .collect()
}

fn old_mouse_report(report: &[u8]) -> Parsed {
    let number = |byte: &u8| u16::from(byte.saturating_sub(MOUSE_OFFSET));
    match report {
        [button, column, row] => mouse(number(button), number(column), number(row)),
        _ => Parsed::Incomplete,
    }
}

/// The terminal counts columns and rows from one.
fn mouse(button: u16, column: u16, row: u16) -> Parsed {
    const MODIFIER_BITS: u16 = 0b1_1100;
    let kind = match button & !MODIFIER_BITS {
        0 => MouseEventKind::Down(MouseButton::Left),
        64 => MouseEventKind::ScrollUp,
        65 => MouseEventKind::ScrollDown,
        _ => return Parsed::Ignored,
    };
    let (Some(column), Some(row)) = (column.checked_sub(1), row.checked_sub(1)) else {
        return Parsed::Ignored;
    };
    Parsed::Event(Event::Mouse(MouseEvent {
        kind,
        column,
        row,
        modifiers: KeyModifiers::NONE,
    }))
}
