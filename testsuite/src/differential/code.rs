//! Source text as a tree, in which some parts can be replaced by something simpler that still compiles.

use std::fmt;

#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    /// Each `$` stands for the next of the parts.
    template: String,
    parts: Vec<Code>,
    simplest: Option<String>,
}

pub(super) fn code(template: impl Into<String>, parts: impl IntoIterator<Item = Code>) -> Code {
    Code { template: template.into(), parts: parts.into_iter().collect(), simplest: None }
}

pub(super) fn text(text: impl Into<String>) -> Code {
    code(text, [])
}

impl Code {
    pub fn shrinking_to(self, simplest: &str) -> Code {
        Code { simplest: Some(simplest.to_owned()), ..self }
    }

    /// The code with one part replaced: that at this position among those that can be, outer parts first.
    pub fn simplified(&self, mut position: usize) -> Option<Code> {
        let mut simplified = self.clone();
        simplified.simplify(&mut position).then_some(simplified)
    }

    fn simplify(&mut self, position: &mut usize) -> bool {
        if let Some(simplest) = &self.simplest {
            if *position == 0 {
                *self = text(simplest);
                return true;
            }
            *position -= 1;
        }
        self.parts.iter_mut().any(|part| part.simplify(position))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut parts = self.parts.iter();
        for piece in self.template.split('$') {
            formatter.write_str(piece)?;
            parts.next().map_or(Ok(()), |part| part.fmt(formatter))?;
        }
        Ok(())
    }
}
