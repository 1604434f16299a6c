//! What the VM refuses to do with a closure: a closure's function and types go in, whether it aborts comes out.

use move_model::{FunId, Program, Type};

/// The code with which `bcs::to_bytes` and `bcs::serialized_size` abort on a value that holds a closure whose function
/// is not [storable](move_model::Function::is_storable).
pub const NOT_SERIALIZABLE: u64 = 0x1c5;

/// The structs of `0x1::aggregator_v2` whose values the VM computes late.
const DELAYED: [&str; 3] = ["Aggregator", "AggregatorSnapshot", "DerivedStringSnapshot"];

/// Whether making a closure of `function` that captures values of these types is an execution failure. The VM lays out
/// the captures of a closure that could be stored, and a delayed field has no layout there.
pub fn capture_aborts(program: &Program, function: FunId, captured: &[Type]) -> bool {
    program[function].is_storable() && captured.iter().any(|ty| has_delayed_field(program, ty))
}

/// Whether a value of the type may hold an aggregator or a snapshot of one.
pub fn has_delayed_field(program: &Program, ty: &Type) -> bool {
    match ty {
        Type::Vector(element) => has_delayed_field(program, element),
        Type::Struct(id, args) => {
            let (item, module) = (&program[*id], &program[program[*id].module]);
            let mut fields = (0..item.variants.len()).flat_map(|variant| program.field_types(*id, variant, args));
            (module.name == "aggregator_v2" && module.address == 1u8.into() && DELAYED.contains(&item.name.as_str()))
                || fields.any(|field| has_delayed_field(program, &field))
        }
        _ => false,
    }
}
