//! Names, types and specifications: from syntax trees to a typed program.
