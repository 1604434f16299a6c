//! Where new clauses go in the user's files, and how they are indented.

use super::{Edited, Edits, Line, Trees};
use crate::Placement;
use move_model::{FunId, ModuleId};
use move_syntax::{FileId, Loc, ast};
use std::collections::BTreeMap;

pub(crate) struct Layout<'a, Tag> {
    trees: &'a Trees<'a>,
    placement: Placement,
    /// The files that may change.
    files: &'a [FileId],
    edits: Edits<Tag>,
    /// The blocks for each module's spec file.
    blocks: BTreeMap<ModuleId, Vec<Line<Tag>>>,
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

    /// Adds the lines to the function's `spec` block, or to a new one.
    pub fn add_to_contract(&mut self, function: FunId, lines: Vec<Line<Tag>>) {
        let (item, step) = (&self.trees.program[function], self.step(function));
        let may_change = |block: &&Loc| match self.placement {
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
        self.add_definition(function, [header].into_iter().chain(members).chain([Line::plain("}")]).collect());
    }

    /// Adds a member of the module, after the function or in the module's spec file.
    pub fn add_definition(&mut self, function: FunId, lines: Vec<Line<Tag>>) {
        let (item, step) = (&self.trees.program[function], self.step(function));
        if self.placement == Placement::BesideCode || self.trees.program[item.module].is_script {
            let at = self.end_of_line_after(item.loc);
            return self.replace(item.loc.file, at..at, indented(lines, self.indent_at(item.loc), step));
        }
        let blocks = self.blocks.entry(item.module).or_default();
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
        if !has_room_for_invariants(self.trees.sources.snippet(at)) {
            return;
        }
        let (indent, step) = (self.indent_at(at), self.step(function));
        let lines = indented(lines, &format!("{indent}{step}"), step);
        let block = [vec![Line::plain(" spec {")], lines, vec![Line::plain(format!("\n{indent}}}"))]].concat();
        self.replace(at.file, at.end as usize..at.end as usize, block);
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
        for (module, blocks) in std::mem::take(&mut self.blocks) {
            self.add_to_spec_file(module, blocks);
        }
        self.edits.apply()
    }

    /// A module has one `spec` module at most, in whichever file.
    fn add_to_spec_file(&mut self, module: ModuleId, blocks: Vec<Line<Tag>>) {
        let (sources, item) = (self.trees.sources, &self.trees.program[module]);
        let is_its_spec =
            |tree: &&ast::Module| matches!(&tree.kind, ast::ModuleKind::Spec(path) if *path.name.text == *item.name);
        let mut with_spec = self.files.iter().filter(|&&file| sources.text(file).contains(&item.name));
        if let Some(existing) =
            with_spec.find_map(|&file| self.trees.of(file).modules.iter().find(is_its_spec).map(|tree| tree.loc))
        {
            return self.add_before_brace(
                existing,
                [vec![Line::plain("\n")], blocks].concat(),
                self.indent_at(existing),
            );
        }
        let source = sources.name(item.loc.file);
        let name = format!("{}.spec.move", source.strip_suffix(".move").unwrap_or(source));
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
    let place = |line: Line<Tag>| Line {
        text: format!("\n{indent}{}", line.text.replace('\t', step).replace('\n', &format!("\n{indent}{step}"))),
        ..line
    };
    lines.into_iter().map(place).collect()
}

/// Whether a `spec` block after the loop would be the loop's own, and its only one.
fn has_room_for_invariants(text: &str) -> bool {
    let words = || text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let has_empty_block = text
        .split("spec")
        .skip(1)
        .any(|rest| rest.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('}')));
    let is_alone = words().filter(|word| ["while", "for", "loop"].contains(word)).count() == 1 && !text.contains('|');
    !has_empty_block && (text.ends_with('}') || is_alone)
}
