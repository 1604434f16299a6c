//! The intermediate verification language: sorted, shared terms and four statements.
