//! Takes what an earlier run wrote out of the files. It goes by syntax alone, since the clauses may name what is gone.

use super::Edits;
use move_syntax::{Loc, SourceMap, ast};
use std::collections::BTreeMap;

/// Follows a member of a `spec` block on which the Aptos compiler takes no `[inferred]`.
pub(crate) const MEMBER_MARK: &str = " // inferred";
/// How the comment before an inferred spec function begins.
pub(crate) const DEFINITION_MARK: &str = "/// Inferred: ";
/// How the members begin that get the mark in place of a property.
const MARKED: [&str; 3] = ["pragma", "modifies", "reads_of"];
const INVARIANT: &str = "invariant [inferred]";

/// The files that change. `is_chosen` is given a module's file, its name, and a function's.
pub(crate) fn without_inferred(
    files: &BTreeMap<String, String>,
    is_chosen: &dyn Fn(&str, &str, &str) -> bool,
) -> BTreeMap<String, String> {
    let mut sources = SourceMap::default();
    let ids: Vec<_> = files.iter().map(|(name, text)| sources.add(name, text.clone())).collect();
    let trees: Vec<ast::File> = ids.iter().map(|&file| move_syntax::parse(&sources, file).0).collect();
    let modules = || trees.iter().flat_map(|tree| &tree.modules);
    let mut edits = Edits::<()>::new();
    for code in modules().filter(|module| !matches!(module.kind, ast::ModuleKind::Spec(_))) {
        let is_its_spec =
            |other: &&ast::Module| matches!(other.kind, ast::ModuleKind::Spec(_)) && name_of(other) == name_of(code);
        let members =
            [code].into_iter().chain(modules().filter(is_its_spec)).flat_map(|module| &module.members).collect();
        let namesakes =
            modules().filter(|other| name_of(other) == name_of(code)).flat_map(|other| &other.members).collect();
        let module = Module { sources: &sources, members, namesakes };
        let is_open = |function: &str| {
            is_chosen(sources.name(code.loc.file), name_of(code), function) && !module.is_off(function)
        };
        let mut places = module.inferred_conditions(&is_open);
        places.extend(module.unused_definitions(&is_open, &places));
        for loc in places {
            let text = sources.text(loc.file);
            // The white space before goes too, unless a comment ends there.
            let before = text[..loc.start as usize].trim_end();
            let follows_comment = before.lines().last().is_some_and(|line| line.contains("//"))
                && !text[loc.end as usize..].starts_with(['\r', '\n']);
            let start = if follows_comment { loc.start as usize } else { before.len() };
            edits.replace(sources.name(loc.file), text, start..loc.end as usize, Vec::new());
        }
    }
    edits.apply().texts
}

fn name_of(module: &ast::Module) -> &str {
    match &module.kind {
        ast::ModuleKind::Code(path) | ast::ModuleKind::Spec(path) => path.name.as_str(),
        ast::ModuleKind::Script => "",
    }
}

struct Module<'a> {
    sources: &'a SourceMap,
    /// Those of its spec modules too.
    members: Vec<&'a ast::Member>,
    /// The members of all modules of this name, at any address.
    namesakes: Vec<&'a ast::Member>,
}

impl Module<'_> {
    fn blocks(&self) -> impl Iterator<Item = &ast::SpecBlock> {
        self.members
            .iter()
            .filter_map(|member| if let ast::MemberKind::Spec(block) = &member.kind { Some(block) } else { None })
    }

    fn declares(&self, function: &str) -> bool {
        self.namesakes
            .iter()
            .any(|member| matches!(&member.kind, ast::MemberKind::Function(own) if own.name.as_str() == function))
    }

    /// Whether `pragma inference = none` is in force.
    fn is_off(&self, function: &str) -> bool {
        let setting = |is_wanted: &dyn Fn(&ast::SpecTarget) -> bool| {
            let members = self.blocks().filter(|block| is_wanted(&block.target)).flat_map(|block| &block.members);
            let mut pragmas = members
                .flat_map(|member| if let ast::SpecMemberKind::Pragma(list) = &member.kind { &list[..] } else { &[] });
            pragmas
                .find(|pragma| pragma.name.as_str() == "inference")
                .map(|pragma| self.sources.snippet(pragma.loc).ends_with("none"))
        };
        setting(&|target| matches!(target, ast::SpecTarget::Member(name, _) if name.as_str() == function))
            .or_else(|| setting(&|target| matches!(target, ast::SpecTarget::Module)))
            .is_some_and(|is_none| is_none && self.declares(function))
    }

    fn inferred_conditions(&self, is_open: &dyn Fn(&str) -> bool) -> Vec<Loc> {
        let of_member = |member: &&ast::Member| match &member.kind {
            ast::MemberKind::Function(function) if is_open(function.name.as_str()) => {
                invariants(self.sources, member.loc)
            }
            ast::MemberKind::Spec(block @ ast::SpecBlock { target: ast::SpecTarget::Member(name, _), .. }) => {
                let (places, is_gone) = (inferred_members(self.sources, block), !self.declares(name.as_str()));
                match is_gone && !places.is_empty() && places.len() == block.members.len() {
                    true => vec![member.loc],
                    false if is_open(name.as_str()) => places,
                    false => Vec::new(),
                }
            }
            _ => Vec::new(),
        };
        self.members.iter().flat_map(of_member).collect()
    }

    /// The spec functions that were inferred for loops, with their comments, unless something that stays names them.
    fn unused_definitions(&self, is_open: &dyn Fn(&str) -> bool, removed: &[Loc]) -> Vec<Loc> {
        let definition = |member: &&ast::Member| {
            let ast::MemberKind::Spec(block) = &member.kind else { return None };
            let ast::SpecMemberKind::Function(function) = &block.members.first()?.kind else { return None };
            let before = self.sources.text(member.loc.file)[..member.loc.start as usize].trim_end();
            let comment = before.lines().last()?.trim_start();
            let owner = comment.strip_prefix(DEFINITION_MARK)?.split('`').nth(1)?;
            let loc = Loc { start: (before.len() - comment.len()) as u32, ..member.loc };
            (is_open(owner) || !self.declares(owner)).then(|| (function.name.as_str().to_owned(), loc))
        };
        let definitions: Vec<(String, Loc)> = self.members.iter().filter_map(definition).collect();
        let count = |text: &str, name: &str| words(text).filter(|word| *word == name).count();
        let is_unused = |(name, _): &&(String, Loc)| {
            let going = removed.iter().chain(definitions.iter().map(|(_, loc)| loc));
            let uses = |loc: Loc| count(self.sources.snippet(loc), name);
            going.copied().map(uses).sum::<usize>() >= self.members.iter().map(|member| uses(member.loc)).sum()
        };
        definitions.iter().filter(is_unused).map(|(_, loc)| *loc).collect()
    }
}

/// The inferred members of the block, with the `let`s that only they use.
fn inferred_members(sources: &SourceMap, block: &ast::SpecBlock) -> Vec<Loc> {
    let (mut removed, mut kept): (Vec<Loc>, Vec<Loc>) =
        (Vec::new(), block.proof.iter().map(|proof| proof.loc).collect());
    let mentions = |places: &[Loc], pattern: Loc, names_in: fn(&str) -> Vec<&str>| {
        words(sources.snippet(pattern))
            .any(|name| places.iter().any(|&loc| names_in(sources.snippet(loc)).contains(&name)))
    };
    let with_mark = |loc: Loc| {
        let (rest, own) = (&sources.text(loc.file)[loc.end as usize..], sources.snippet(loc));
        let may_be_marked = own.contains("[inferred") || MARKED.iter().any(|start| own.starts_with(start));
        (may_be_marked && rest.lines().next().map(str::trim_end) == Some(MEMBER_MARK))
            .then_some(Loc { end: loc.end + MEMBER_MARK.len() as u32, ..loc })
    };
    // The first form had no mark on `pragma opaque`, which came right before the inferred clauses.
    let is_first_form = block.members.iter().all(|member| with_mark(member.loc).is_none());
    for member in block.members.iter().rev() {
        let is_inferred = match &member.kind {
            ast::SpecMemberKind::Condition(condition) => {
                condition.properties.iter().any(|property| property.name.as_str() == "inferred")
            }
            ast::SpecMemberKind::Let { pattern, .. } => {
                mentions(&removed, pattern.loc, variables)
                    && !mentions(&kept, pattern.loc, |text| words(text).collect())
            }
            _ => {
                is_first_form
                    && sources.snippet(member.loc) == "pragma opaque;"
                    && kept.is_empty()
                    && !removed.is_empty()
            }
        };
        match with_mark(member.loc).or(is_inferred.then_some(member.loc)) {
            Some(loc) => removed.push(loc),
            None => kept.push(member.loc),
        }
    }
    removed
}

/// The inferred invariants in a function, or their whole `spec` blocks where these hold nothing else.
fn invariants(sources: &SourceMap, function: Loc) -> Vec<Loc> {
    let text = &sources.text(function.file)[..function.end as usize];
    let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
    let code = super::brackets::code_of(&text[function.start as usize..])
        .into_iter()
        .map(|(at, ..)| function.start as usize + at);
    for start in code.filter(|&start| text[start..].starts_with(INVARIANT)) {
        let Some(length) = super::brackets::find_outside(&text[start..], ';') else { continue };
        match runs.last_mut().filter(|run| text.get(run.end..start).is_some_and(|gap| gap.trim().is_empty())) {
            Some(run) => run.end = start + length + 1,
            None => runs.push(start..start + length + 1),
        }
    }
    let whole = |run: &std::ops::Range<usize>| {
        let before = text[..run.start].trim_end().strip_suffix('{')?.trim_end().strip_suffix("spec")?;
        let after = text[run.end..].trim_start().strip_prefix('}')?;
        let is_statement = before.trim_end().ends_with(['{', ';']);
        Some(before.len()..text.len() - after.strip_prefix(';').filter(|_| is_statement).unwrap_or(after).len())
    };
    runs.into_iter()
        .map(|run| whole(&run).unwrap_or(run))
        .map(|run| Loc { start: run.start as u32, end: run.end as u32, ..function })
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The words of an inferred clause, but for those that name a field.
fn variables(text: &str) -> Vec<&str> {
    let is_variable = |word: &&str| {
        let (before, after) = text.split_at(word.as_ptr().addr() - text.as_ptr().addr());
        let is_selected = before.ends_with('.') && !before.ends_with("..");
        let is_updated = before.rfind("update_field(").is_some_and(|call| {
            let args = &before[call + "update_field(".len()..];
            super::brackets::find_outside(args, ',').is_some_and(|comma| args[comma + 1..].trim().is_empty())
        });
        !is_selected && !is_updated && !after[word.len()..].starts_with(':')
    };
    words(text).filter(is_variable).collect()
}

/// The members of the modules in a text, each without its white space, in an order of their own.
pub(crate) fn items(text: &str) -> Vec<String> {
    let mut sources = SourceMap::default();
    let file = sources.add("", text.to_owned());
    let modules = move_syntax::parse(&sources, file).0.modules;
    let squeezed = |member: &ast::Member| sources.snippet(member.loc).split_whitespace().collect::<String>();
    let mut items: Vec<String> = modules
        .iter()
        .flat_map(|module| module.members.iter().map(move |member| format!("{} {}", name_of(module), squeezed(member))))
        .collect();
    items.sort();
    items
}
