//! `man`: the manual page, made from the help of every command.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

/// One page of roff, with a subsection for every command.
pub fn render(program: &Command) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let man = Man::new(program.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    write_subcommands(program, program.get_name(), &mut page)?;
    Ok(page)
}

fn write_subcommands(parent: &Command, parent_name: &str, page: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let full_name = format!("{parent_name} {}", command.get_name());
        if command.has_subcommands() {
            write_subcommands(command, &full_name, page)?;
        } else {
            write_command(command, &full_name, page)?;
        }
    }
    Ok(())
}

fn write_command(command: &Command, full_name: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let man = Man::new(command.clone().bin_name(full_name).disable_help_flag(true));
    let mut sections = Vec::new();
    man.render_synopsis_section(&mut sections)?;
    man.render_description_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    writeln!(page, ".SS {full_name}")?;
    for line in String::from_utf8_lossy(&sections).lines() {
        // A section heading would end the subsection, so it becomes a paragraph break.
        let line = if line.starts_with(".SH") { ".PP" } else { line };
        writeln!(page, "{line}")?;
    }
    Ok(())
}
