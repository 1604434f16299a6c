//! Where new clauses go in the user's files, and how they are indented.

use super::brackets::{find_outside, wrapped};
use super::{Edited, Edits, Line, Trees};
use move_model::{FunId, ModuleId};
use move_syntax::{FileId, Loc, ast};
use std::collections::BTreeMap;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// Contracts after their functions, invariants in their loops.
    BesideCode,
    /// Contracts in the function's `spec` block if it has one, else in the module's `.spec.move` file.
    SpecFilesAndLoops,
    /// The code's files stay as they are, and the prover finds the invariants again.
    SpecFilesOnly,
}

pub(crate) struct Layout<'a, Tag> {
    trees: &'a Trees<'a>,
    placement: Placement,
    /// The files that may change.
    files: &'a [FileId],
    edits: Edits<Tag>,
    /// The blocks for each module's spec file, and with a name for its file in `specs/`.
    blocks: BTreeMap<(ModuleId, Option<String>), Vec<Line<Tag>>>,
}

impl<'a, Tag: Copy> Layout<'a, Tag> {
    pub fn new(trees: &'a Trees<'a>, placement: Placement, files: &'a [FileId]) -> Layout<'a, Tag> {
        Layout { trees, placement, files, edits: Edits::new(), blocks: BTreeMap::new() }
    }

    fn text(&self, file: FileId) -> &'a str {
        self.trees.sources.text(file)
    }

    fn indent_at(&self, loc: Loc) -> &'a str {
        let text = self.text(loc.file);
        let line = &text[text[..loc.start as usize].rfind('\n').map_or(0, |end| end + 1)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// One level of indentation, as the function's module has it.
    fn step(&self, function: FunId) -> &'a str {
        let item = &self.trees.program[function];
        let step = self.indent_at(item.loc).strip_prefix(self.indent_at(self.trees.program[item.module].loc));
        step.filter(|step| !step.is_empty()).unwrap_or("    ")
    }

    fn replace(&mut self, file: FileId, range: std::ops::Range<usize>, pieces: Vec<Line<Tag>>) {
        self.edits.replace(self.trees.sources.name(file), self.text(file), range, pieces);
    }

    /// The module's file in the folder of its package that the Aptos compiler does not read.
    fn own_spec_file(&self, function: FunId) -> Option<String> {
        let source = Path::new(self.trees.sources.name(self.trees.program[function].loc.file));
        let package = source.ancestors().find(|folder| folder.ends_with("sources"))?.parent()?;
        let path = package.join("specs").join(source.file_name()?).with_extension("spec.move");
        (self.placement == Placement::SpecFilesAndLoops).then(|| path.display().to_string())
    }

    /// Adds the lines to the function's `spec` block, or to a new one. Those that the Aptos compiler would refuse go to
    /// `specs/`, in a package.
    pub fn add_to_contract(&mut self, function: FunId, lines: Vec<Line<Tag>>, suits_aptos: bool) {
        let apart = self.own_spec_file(function).filter(|_| !suits_aptos);
        let (item, step) = (&self.trees.program[function], self.step(function));
        let may_change = |block: &&Loc| match self.placement {
            _ if apart.is_some() => apart.as_deref() == Some(self.trees.sources.name(block.file)),
            Placement::BesideCode => block.file == item.loc.file,
            Placement::SpecFilesAndLoops => self.files.contains(&block.file),
            Placement::SpecFilesOnly => block.file != item.loc.file && self.files.contains(&block.file),
        };
        let is_own = |block: &&Loc| self.trees.sources.snippet(**block).ends_with('}');
        if let Some(&block) = item.spec_blocks.iter().filter(is_own).rfind(may_change) {
            let indent = self.indent_at(block);
            return self.add_before_brace(block, indented(lines, &format!("{indent}{step}"), step), indent);
        }
        let header = Line::plain(format!("spec {} {{", item.name));
        let members =
            lines.into_iter().map(|line| Line { text: format!("\t{}", line.text.replace('\n', "\n\t")), ..line });
        self.add_member(function, [header].into_iter().chain(members).chain([Line::plain("}")]).collect(), apart);
    }

    /// Adds a member of the module, after the function or in the module's spec file.
    pub fn add_definition(&mut self, function: FunId, lines: Vec<Line<Tag>>) {
        self.add_member(function, lines, None);
    }

    fn add_member(&mut self, function: FunId, lines: Vec<Line<Tag>>, apart: Option<String>) {
        let (item, step) = (&self.trees.program[function], self.step(function));
        if self.placement == Placement::BesideCode || self.trees.program[item.module].is_script {
            let at = self.end_of_line_after(item.loc);
            return self.replace(item.loc.file, at..at, indented(lines, self.indent_at(item.loc), step));
        }
        let blocks = self.blocks.entry((item.module, apart)).or_default();
        blocks.extend((!blocks.is_empty()).then(|| Line::plain("\n")));
        blocks.extend(indented(lines, step, step));
    }

    /// `block` ends with its closing brace, which comes to stand on a line of its own.
    fn add_before_brace(&mut self, block: Loc, mut lines: Vec<Line<Tag>>, indent: &str) {
        let (text, brace) = (self.text(block.file), block.end as usize - 1);
        lines.push(Line::plain(format!("\n{indent}")));
        self.replace(block.file, text[..brace].trim_end().len()..brace, lines);
    }

    /// Where they cannot stand, the prover finds the invariants again.
    pub fn add_to_loop(&mut self, function: FunId, at: Loc, lines: Vec<Line<Tag>>) {
        let text = self.trees.sources.snippet(at);
        let Some((offset, is_statement)) = place_for_invariants(text) else { return };
        let (step, start) = (self.step(function), at.start as usize + offset);
        let indent = format!("{}{}", self.indent_at(at), if is_statement { step } else { "" });
        let (opening, end) = if is_statement { (format!("\n{indent}"), ";") } else { (" ".to_owned(), "") };
        let lines = indented(lines, &format!("{indent}{step}"), step);
        let block = [vec![Line::plain(opening + "spec {")], lines, vec![Line::plain(format!("\n{indent}}}{end}"))]];
        self.replace(at.file, start..start, block.concat());
    }

    /// Adds lines after a member of a `spec` block.
    pub fn add_after(&mut self, member: Loc, lines: Vec<Line<Tag>>) {
        let at = self.end_of_line_after(member);
        self.replace(member.file, at..at, indented(lines, self.indent_at(member), ""));
    }

    /// Past a comment that ends the line; or right after `loc`, if code follows it there.
    fn end_of_line_after(&self, loc: Loc) -> usize {
        let rest = self.text(loc.file)[loc.end as usize..].lines().next().unwrap_or_default();
        let is_last_on_line = rest.trim().is_empty() || rest.trim_start().starts_with("//");
        loc.end as usize + if is_last_on_line { rest.len() } else { 0 }
    }

    pub fn finish(mut self) -> Edited<Tag> {
        for ((module, apart), blocks) in std::mem::take(&mut self.blocks) {
            self.add_to_spec_file(module, apart, blocks);
        }
        self.edits.apply()
    }

    /// For the Aptos compiler a module has one `spec` module at most, in whichever file.
    fn add_to_spec_file(&mut self, module: ModuleId, apart: Option<String>, blocks: Vec<Line<Tag>>) {
        let (sources, item) = (self.trees.sources, &self.trees.program[module]);
        let is_its_spec =
            |tree: &&ast::Module| matches!(&tree.kind, ast::ModuleKind::Spec(path) if *path.name.text == *item.name);
        let with_spec = self.files.iter().filter(|&&file| {
            sources.text(file).contains(&item.name) && apart.as_ref().is_none_or(|name| name == sources.name(file))
        });
        let is_apart =
            |loc: &Loc| Path::new(sources.name(loc.file)).parent().is_some_and(|folder| folder.ends_with("specs"));
        // What an earlier step had to put into `specs/` does not draw the other contracts there.
        let existing = with_spec
            .filter_map(|&file| self.trees.of(file).modules.iter().find(is_its_spec).map(|tree| tree.loc))
            .filter(|loc| apart.is_some() || !is_apart(loc) || !sources.snippet(*loc).contains("[inferred]"));
        if let Some(existing) = existing.min_by_key(is_apart) {
            return self.add_before_brace(
                existing,
                [vec![Line::plain("\n")], blocks].concat(),
                self.indent_at(existing),
            );
        }
        let source = sources.name(item.loc.file);
        let name =
            apart.clone().unwrap_or_else(|| format!("{}.spec.move", source.strip_suffix(".move").unwrap_or(source)));
        let text = self.files.iter().find(|&&file| sources.name(file) == name).map_or("", |&file| sources.text(file));
        let gap = if self.edits.open(&name, text, self.text(item.loc.file)) { "" } else { "\n" };
        let header = Line::plain(format!("{gap}spec {} {{", self.trees.module_path(module)));
        self.edits.replace(
            &name,
            text,
            text.len()..text.len(),
            [vec![header], blocks, vec![Line::plain("\n}\n")]].concat(),
        );
    }
}

/// Each line begins with a line end. One that is continued is indented one step more, and so it is for a tab.
fn indented<Tag>(lines: Vec<Line<Tag>>, indent: &str, step: &str) -> Vec<Line<Tag>> {
    let place = |line: Line<Tag>| {
        let text = format!("{indent}{}", line.text.replace('\t', step).replace('\n', &format!("\n{indent}{step}")));
        Line { text: text.split('\n').flat_map(|part| ["\n".to_owned(), wrapped(part, step)]).collect(), ..line }
    };
    lines.into_iter().map(place).collect()
}

/// Where in the text of a loop the Aptos compiler takes its invariants, and whether they are a statement there.
fn place_for_invariants(text: &str) -> Option<(usize, bool)> {
    let is_empty_block =
        |rest: &str| rest.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('}'));
    let unlabelled = if text.starts_with('\'') { text.split_once(':')?.1.trim_start() } else { text };
    let inside = |keyword: &str, bracket: char| unlabelled.strip_prefix(keyword)?.trim_start().strip_prefix(bracket);
    if text.split("spec").skip(1).any(is_empty_block) {
        None
    } else if let Some(header) = inside("for", '(') {
        Some((text.len() - header.len() + find_outside(header, ')')?, false))
    } else if let Some(body) = inside("loop", '{') {
        Some((text.len() - body.len(), true))
    } else {
        // After a body without braces, the block would be that of an inner loop or a lambda.
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        let is_alone = words.filter(|word| ["while", "for", "loop"].contains(word)).count() == 1 && !text.contains('|');
        (unlabelled.starts_with("while") && (text.ends_with('}') || is_alone)).then_some((text.len(), false))
    }
}
