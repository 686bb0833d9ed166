//! Small workbooks that would expand to fill the memory.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::Shop;
use crate::survival::limited;

const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const MIB: usize = 1 << 20;

/// The insides of a workbook's parts. Every sheet names the same part.
#[derive(Default)]
struct Workbook {
    strings: String,
    styles: String,
    rows: String,
    more_sheets: usize,
    picture: String,
}

fn zip(parts: &[(&str, String)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(
            *name,
            SimpleFileOptions::default().compression_level(Some(2)),
        )
        .unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn link(kind: &str, target: &str) -> String {
    let link = format!("<Relationship Id='r1' Type='{RELATIONSHIPS}/{kind}' Target='{target}'/>");
    format!("<Relationships>{link}</Relationships>")
}

impl Workbook {
    fn of_rows(rows: String) -> Self {
        Self {
            rows,
            ..Self::default()
        }
    }

    fn sharing(text: &str, cells: usize) -> Self {
        let rows = "<row><c t='s'><v>0</v></c></row>".repeat(cells);
        Self {
            strings: format!("<si><t>{text}</t></si>"),
            ..Self::of_rows(rows)
        }
    }

    fn bytes(self) -> Vec<u8> {
        let sheets: String = (0..=self.more_sheets)
            .map(|n| format!("<sheet name='s{n}' r:id='r1'/>"))
            .collect();
        zip(&[
            ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
            (
                "xl/_rels/workbook.xml.rels",
                link("worksheet", "worksheets/sheet1.xml"),
            ),
            (
                "xl/workbook.xml",
                format!("<workbook><sheets>{sheets}</sheets></workbook>"),
            ),
            (
                "xl/sharedStrings.xml",
                format!("<sst>{}</sst>", self.strings),
            ),
            (
                "xl/styles.xml",
                format!("<styleSheet>{}</styleSheet>", self.styles),
            ),
            ("xl/media/image1.bmp", self.picture),
            (
                "xl/worksheets/sheet1.xml",
                format!(
                    "<worksheet><dimension ref='A1:XFD1048576'/><sheetData>{}</sheetData></worksheet>",
                    self.rows
                ),
            ),
        ])
    }
}

fn row(texts: &[&str]) -> String {
    let cells: String = texts
        .iter()
        .map(|text| format!("<c t='inlineStr'><is><t>{text}</t></is></c>"))
        .collect();
    format!("<row>{cells}</row>")
}

/// Under a cap of 600 MB.
#[track_caller]
fn assert_refused(bytes: Vec<u8>, limit: &str) {
    let shop = Shop::absent();
    shop.write("book.xlsx", bytes);
    let output = limited(&shop, "-v 600000", "tensile analyze book.xlsx --area 1")
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.len() < 300, "{} bytes", said.len());
    assert_eq!(output.status.code(), Some(1), "{said}");
    assert!(said.contains("book.xlsx") && said.contains(limit), "{said}");
}

#[test]
fn a_string_that_many_cells_share_is_refused() {
    assert_refused(
        Workbook::sharing(&"x".repeat(MIB), 2000).bytes(),
        "32767 characters",
    );
    assert_refused(
        Workbook::sharing(&"x".repeat(30_000), 30_000).bytes(),
        "64 MiB",
    );
}

#[test]
fn a_file_that_unpacks_to_too_much_is_refused_whatever_it_declares() {
    let mut bytes = Workbook::of_rows(" ".repeat(17 * MIB)).bytes();
    assert_refused(bytes.clone(), "16 MiB");
    let last_entry = bytes
        .windows(4)
        .rposition(|window| window == b"PK\x01\x02")
        .unwrap();
    bytes[last_entry + 24..][..4].copy_from_slice(&100u32.to_le_bytes());
    assert_refused(bytes, "cannot be read");
}

#[test]
fn a_font_that_many_styles_share_is_refused() {
    let font = format!(
        "<fonts><font><name val='{}'/></font></fonts>",
        "x".repeat(100_000)
    );
    let styles = format!(
        "{font}<cellXfs>{}</cellXfs>",
        "<xf fontId='0'/>".repeat(20_000)
    );
    assert_refused(
        Workbook {
            styles,
            ..Workbook::default()
        }
        .bytes(),
        "64 MiB",
    );
}

#[test]
fn too_many_sheets_and_one_sheet_many_times_are_refused() {
    let sheets = |more_sheets| {
        Workbook {
            more_sheets,
            ..Workbook::of_rows(row(&["a"]))
        }
        .bytes()
    };
    assert_refused(sheets(5000), "1000 sheets");
    assert_refused(sheets(500), "several sheets");
}

#[test]
fn far_off_cells_and_deep_nesting_are_refused() {
    assert_refused(
        Workbook::of_rows("<row><c r='XFD1048576'><v>1</v></c></row>".into()).bytes(),
        "256 columns",
    );
    let sparse = (1..40_000)
        .map(|line| format!("<c r='IV{line}'><v>1</v></c>"))
        .collect();
    assert_refused(Workbook::of_rows(sparse).bytes(), "8000000 cells");
    assert_refused(Workbook::of_rows("<a>".repeat(MIB)).bytes(), "64 levels");
}

#[test]
fn an_absurd_number_in_a_date_format_is_no_date() {
    let styles = "<cellXfs><xf numFmtId='14'/></cellXfs>".into();
    let rows =
        ["1e300", "-1e300", "NaN"].map(|value| format!("<row><c s='0'><v>{value}</v></c></row>"));
    assert_refused(
        Workbook {
            styles,
            ..Workbook::of_rows(rows.concat())
        }
        .bytes(),
        "No table",
    );
}

#[test]
fn other_kinds_of_workbook_are_refused_unread() {
    let repeated = "<table:table-row table:number-rows-repeated='999999999'/>".to_owned();
    assert_refused(zip(&[("content.xml", repeated)]), "ODS");
    let package = ("_rels/.rels", link("officeDocument", "xl/workbook.bin"));
    assert_refused(
        zip(&[package, ("xl/workbook.bin", "\0".repeat(MIB))]),
        "XLSB",
    );
    assert_refused(b"\xd0\xcf\x11\xe0".repeat(1000), "Save it as XLSX");
}

#[test]
fn a_large_picture_and_a_wrong_dimension_do_no_harm() {
    let shop = Shop::new();
    let rows = row(&["length", "quantity"]) + &row(&["380", "2"]);
    shop.write(
        "cuts.xlsx",
        Workbook {
            picture: "\0".repeat(17 * MIB),
            ..Workbook::of_rows(rows)
        }
        .bytes(),
    );
    shop.ok("cutlist import cuts.xlsx --by operator-1");
    assert_eq!(shop.json("cutlist show")[0]["length_mm"], 380.0);
}

#[test]
fn no_message_repeats_a_huge_cell() {
    let odd_type = format!("<row><c t='{}'><v>1</v></c></row>", "x".repeat(100_000));
    assert_refused(Workbook::of_rows(odd_type).bytes(), "cannot be read");

    let shop = Shop::new();
    let tables = [
        (
            "maintenance import t.csv --by maintainer-1",
            "machine,task,every,last done,critical\nsaw,oil,1 week,2026-01-01,no",
        ),
        (
            "cutlist import t.csv --by operator-1",
            "length,quantity\n380,2",
        ),
        ("tensile calibrate t.csv", "indicated,reference\n1,1\n2,2"),
        ("tensile analyze t.csv", "area,1\nforce,extension\n1,1\n2,2"),
    ];
    for (line, table) in tables {
        let ends = table
            .match_indices([',', '\n'])
            .map(|(end, _)| end)
            .chain([table.len()]);
        for (end, filler) in ends.flat_map(|end| [(end, "x"), (end, "0")]) {
            shop.write(
                "t.csv",
                [&table[..end], &filler.repeat(20_000), &table[end..]].concat(),
            );
            let said = shop.run_with(line, "").stderr;
            assert!(
                said.len() < 1000,
                "{line}, after {:?}: {} bytes",
                &table[..end],
                said.len()
            );
        }
    }
}
