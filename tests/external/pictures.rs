//! Pictures and LaTeX, read by Graphviz, by pdfTeX and by an XML parser.

use crate::support::output;
use crate::{AWKWARD, tool};
use std::path::Path;

const PICTURES: [&str; 16] = [
    "show SeriesParallelNetworks",
    "show class",
    "show Catalan",
    "show normal(Catalan)",
    "show t2(Fact)",
    "trees class(1) limit 5",
    "sample BinaryTrees(50) seed 1",
    "trace Catalan(2)",
    "trace Fact(5)",
    "trace Fact(2) with stacks",
    "bijection Fact(3) letter 10",
    "bijection Catalan(2) limit 2",
    "trace Collatz(27)",
    "count sigma(0..40)",
    "count Collatz(1..1000)",
    "count LatticePaths(0..8, 0..30)",
];

/// Terminals of `class`, as a picture of its trees must show them.
const TERMINALS: [&str; 7] = ["\"", "\\", "<b>&amp;", "%$_#^~{}", r#""a  b\n\t""#, "]]>", "\\N\\l?`"];

fn draw(command: &str, format: &str) -> String {
    let imports = "import \"std/classes\"\nimport \"std/machines\"\nimport \"std/trees\"\nimport \"std/paths\"\nimport \"std/permutations\"\n";
    output(&format!("{imports}{AWKWARD}{command} as {format}"))
}

/// The texts of an SVG, as an XML parser reads them.
fn texts(folder: &Path, svg: &str) -> Vec<String> {
    const READER: &str = "import json, xml.etree.ElementTree as xml
print(json.dumps([''.join(e.itertext()) for e in xml.parse('read.svg').iter('{http://www.w3.org/2000/svg}text')]))";
    std::fs::write(folder.join("read.svg"), svg).unwrap();
    serde_json::from_str(&tool(folder, "python3", &["-c", READER]).replace("\\u00a0", " ")).unwrap()
}

fn assert_texts_survive(svg_of: impl Fn(&Path, &str) -> String) {
    let folder = tempfile::tempdir().unwrap();
    for command in PICTURES {
        let texts = texts(folder.path(), &svg_of(folder.path(), command));
        assert!(texts.len() > 5, "{command}");
        if command.starts_with("trees") {
            assert!(TERMINALS.iter().all(|terminal| texts.iter().any(|text| text == terminal)), "{texts:?}");
        }
    }
}

#[test]
fn svg_is_well_formed_and_keeps_its_texts() {
    assert_texts_survive(|_, command| draw(command, "svg"));
}

#[test]
fn graphviz_draws_dot_with_its_texts() {
    assert_texts_survive(|folder, command| {
        std::fs::write(folder.join("picture.dot"), draw(command, "dot")).unwrap();
        tool(folder, "dot", &["-Tsvg", "picture.dot"])
    });
}

/// Sets each part on a page of its own. pdfTeX must find no error, no overfull box, and a glyph for every character.
fn assert_typesets(packages: &str, parts: &[String]) {
    let folder = tempfile::tempdir().unwrap();
    let body = parts.join("\\clearpage\n");
    let document = format!(
        "\\documentclass{{article}}\n\\usepackage{{{packages}}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    );
    std::fs::write(folder.path().join("all.tex"), document).unwrap();
    tool(folder.path(), "pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]);
    let log = String::from_utf8_lossy(&std::fs::read(folder.path().join("all.log")).unwrap()).into_owned();
    assert!(!log.contains("Missing character") && !log.contains("invalid in math mode"), "{log}");
    assert!(!log.contains("Overfull"), "{log}");
    let pages = log.split_once("all.pdf (").and_then(|(_, rest)| rest.split(' ').next()?.parse::<usize>().ok());
    assert!(pages >= Some(parts.len()), "{log}");
}

#[test]
fn tex_sets_tikz() {
    let taller_than_tex_allows = "trees Permutations(550) limit 1";
    assert_typesets(
        "tikz",
        &PICTURES.iter().chain([&taller_than_tex_allows]).map(|command| draw(command, "tikz")).collect::<Vec<_>>(),
    );
}

#[test]
fn tex_sets_latex() {
    let objects = ["class", "Catalan", "sigma", "G'", "Fact", "Hanoi", "t3(Fact)", "t6(Fact)", "transducer(class)"];
    let mut parts = objects.map(|object| draw(&format!("show {object}"), "latex")).to_vec();
    let formulas =
        |seed| output(&(crate::arithmetic::grammar(&mut crate::support::Rng::new(seed), "X") + "show X as latex"));
    parts.extend((0..10).map(formulas));
    let class = |seed: u64| crate::random_classes::RandomClass::new(&mut crate::support::Rng::new(seed), seed < 5);
    parts.extend((0..10).map(|seed| output(&format!("{}show C as latex", class(seed)))));
    parts
        .push(output("labelled class C' { mark u'; T' = least T'' * u'^2 * T''^2; T'' = \"%$_#\" }\nshow C' as latex"));
    parts.push(output("recurrence R { a(n) = gcd(n, 6) * phi(n)^2 + moebius(n) * sigma(n, n) }\nshow R as latex"));
    let counts =
        ["Fact(0..200)", "LatticePaths(0..50, 0..30)", "LatticePaths(0..20, 0..x)", "LatticePaths(200..201, 200..202)"];
    parts.extend(counts.map(|call| draw(&format!("count {call}"), "latex")));
    parts.push(draw("count Fact(3) / Fact(7)", "latex"));
    for declaration in crate::formulas::declarations(10) {
        let latex = |command| crate::support::run(&format!("{declaration}\n{command} as latex")).ok();
        parts.extend(["formula R", "asymptotics R"].into_iter().filter_map(latex));
    }
    let forms = crate::formulas::with_closed_forms(12).map(|declaration| format!("{declaration}\nformula R"));
    parts.extend(
        forms.filter(|program| output(program).len() < 110).map(|program| output(&format!("{program} as latex"))),
    );
    // No line breaks within a fraction or a function, so a long closed form is wider than the page.
    let programs = crate::closed_forms::programs(20).map(|(class, command)| format!("{class}\n{command}"));
    let short = programs.filter(|program| output(program).lines().all(|line| line.len() < 110));
    parts.extend(short.map(|program| output(&format!("{program} as latex"))));
    parts.push(output("guess 1, 1, 2, 5, 14, 42, 132, 429 as latex"));
    parts.extend(crate::certificates::proofs().iter().map(|(proof, _)| output(&format!("{proof} as latex"))));
    assert_typesets("amsmath,amssymb", &parts);
}
