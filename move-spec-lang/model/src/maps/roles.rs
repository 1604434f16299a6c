//! What the functions of an intrinsic map do: the name of a pragma goes in, a role and its signatures come out.

/// The end of a map with the least keys, or with the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapEnd {
    Front,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapRole {
    New,
    NewWithConfig,
    NewWithReusable,
    NewFrom,
    DestroyEmpty,
    Destroy,
    Clear,
    Len,
    IsEmpty,
    Has,
    Add,
    /// Gives nothing, or the old value, or the old key and value.
    Upsert,
    /// Gives the value, or the key and the value.
    Remove,
    RemoveOrNone,
    GetOrNone,
    Borrow,
    BorrowOrDefault,
    BorrowMutOrInsert,
    Get,
    Set,
    Without,
    /// Gives the key, or the key and the value.
    Peek(MapEnd),
    Pop(MapEnd),
    /// The nearest other key towards that end.
    Neighbour(MapEnd),
    Keys,
    Values,
    ToVecPair,
    /// Gives a map of another type with the same entries.
    Convert,
    AddAll,
    UpsertAll,
    Append,
    AppendDisjoint,
    Trim,
    ReplaceKey,
    KeyAt,
    Rank,
    InsertionKeyAt,
    InsertionRank,
    BucketCount,
    /// Gives a table of vectors of entries, by the numbers below the count.
    Buckets,
    Iterator(IteratorRole),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IteratorRole {
    Begin,
    End,
    Find,
    FindWithPath,
    LowerBound,
    IsBegin,
    IsEnd,
    Next,
    Previous,
    Key,
    Borrow,
    Add,
    Replace,
    /// Calls a function value on the entry's value.
    Modify,
    Remove,
    RemoveWithPath,
    /// Whether the iterator was made from this map, and no key has come or gone since.
    IsCurrent,
    /// Whether all that are current for one map are so for the other.
    ArePreserved,
    FirstLeaf,
    IsPastLeaves,
    ReadLeaf,
    LeafOffset,
}

impl MapRole {
    /// The role that the pragma binds, and whether it binds only the condition under which that aborts.
    pub(crate) fn named(pragma: &str) -> Option<(MapRole, bool)> {
        use {MapEnd::*, MapRole::*};
        let name = pragma.strip_prefix("map_")?;
        if let Some(operation) = name.strip_prefix("spec_aborts_") {
            let role = match operation {
                "add" => Add,
                "del" => Remove,
                "empty" => Peek(Front),
                "destroy_empty"
                | "borrow"
                | "add_all"
                | "upsert_all"
                | "new_from"
                | "new_with_config"
                | "append_disjoint"
                | "trim"
                | "replace_key_inplace"
                | "iter_borrow_mut" => MapRole::named(&format!("map_{operation}"))?.0,
                _ => return None,
            };
            return Some((role, true));
        }
        let role = match name {
            "new" | "spec_new" => New,
            "new_with_config" => NewWithConfig,
            "new_from" => NewFrom,
            "destroy_empty" => DestroyEmpty,
            "len" | "spec_len" => Len,
            "is_empty" | "spec_is_empty" => IsEmpty,
            "has_key" | "spec_has_key" => Has,
            "add_no_override" => Add,
            "add_override_if_exists" | "upsert" => Upsert,
            "del_must_exist" | "del_return_key" => Remove,
            "remove_or_none" => RemoveOrNone,
            "get" => GetOrNone,
            "borrow" | "borrow_mut" => Borrow,
            "borrow_with_default" => BorrowOrDefault,
            "borrow_mut_with_default" => BorrowMutOrInsert,
            "spec_get" => Get,
            "spec_set" => Set,
            "spec_del" => Without,
            "borrow_front" | "front_key" => Peek(Front),
            "borrow_back" | "back_key" => Peek(Back),
            "pop_front" => Pop(Front),
            "pop_back" => Pop(Back),
            "prev_key" => Neighbour(Front),
            "next_key" => Neighbour(Back),
            "keys" => Keys,
            "values" => Values,
            "to_vec_pair" => ToVecPair,
            "to_ordered_map" => Convert,
            "add_all" => AddAll,
            "upsert_all" => UpsertAll,
            "append" => Append,
            "append_disjoint" => AppendDisjoint,
            "trim" => Trim,
            "replace_key_inplace" => ReplaceKey,
            "spec_key_at" => KeyAt,
            "spec_rank" => Rank,
            "spec_insertion_key_at" => InsertionKeyAt,
            "spec_insertion_rank" => InsertionRank,
            "iter_borrow_mut" => Iterator(IteratorRole::Borrow),
            "spec_iter_valid" | "spec_leaf_iter_valid" => Iterator(IteratorRole::IsCurrent),
            "spec_iter_preserved" => Iterator(IteratorRole::ArePreserved),
            "spec_leaf_offset" => Iterator(IteratorRole::LeafOffset),
            _ => return None,
        };
        Some((role, false))
    }

    /// Whether it makes a map, which may take a new handle.
    pub fn makes_map(self) -> bool {
        matches!(self, MapRole::New | MapRole::NewWithConfig | MapRole::NewWithReusable | MapRole::NewFrom)
    }

    pub fn walks_leaves(self) -> bool {
        matches!(self, MapRole::Iterator(IteratorRole::FirstLeaf | IteratorRole::IsPastLeaves | IteratorRole::ReadLeaf))
    }

    /// Whether a map that has it keeps its keys in the order of `cmp::compare`.
    pub(super) fn needs_sorted_keys(self) -> bool {
        use MapRole::*;
        matches!(self, Peek(_) | Pop(_) | Neighbour(_) | Trim | ReplaceKey | KeyAt | Rank)
    }

    /// Each is the parameters, `>` and the results, a letter for a type:
    ///
    /// | letter | type | letter | type |
    /// | --- | --- | --- | --- |
    /// | `m` | the map | `M` | `&mut` of it |
    /// | `k`, `v` | a key, a value | `K`, `V` | vectors of them |
    /// | `p`, `o` | options of them | `r` | `&mut` of a value |
    /// | `n`, `b` | an integer, a boolean | `i` | any other struct |
    /// | `x` | another map of the same keys and values | `*` | any parameters |
    /// | `f` | a function of `&mut` of a value | `a` | any type |
    pub(super) fn signatures(self) -> &'static [&'static str] {
        use MapRole::*;
        match self {
            New | NewWithReusable => &["*>m"],
            NewWithConfig => &["nnb>m", "nnn>m"],
            NewFrom => &["KV>m"],
            DestroyEmpty | Destroy => &["m>"],
            Clear => &["M>"],
            Len | BucketCount => &["m>n"],
            Buckets => &["m>i"],
            IsEmpty => &["m>b"],
            Has => &["mk>b"],
            Add => &["Mkv>"],
            Upsert => &["Mkv>", "Mkv>o", "Mkv>po"],
            Remove => &["Mk>v", "Mk>kv"],
            RemoveOrNone => &["Mk>o"],
            GetOrNone => &["mk>o"],
            Borrow => &["mk>v", "Mk>r"],
            BorrowOrDefault => &["mkv>v"],
            BorrowMutOrInsert => &["Mkv>r"],
            Get => &["mk>v"],
            Set => &["mkv>m"],
            Without => &["mk>m"],
            Peek(_) => &["m>k", "m>kv"],
            Pop(_) => &["M>kv"],
            Neighbour(_) => &["mk>p"],
            Keys => &["m>K"],
            Values => &["m>V"],
            ToVecPair => &["m>KV"],
            Convert => &["m>x"],
            AddAll | UpsertAll => &["MKV>"],
            Append | AppendDisjoint => &["Mm>"],
            Trim => &["Mn>m"],
            ReplaceKey => &["Mkk>"],
            KeyAt | InsertionKeyAt => &["mn>k"],
            Rank | InsertionRank => &["mk>n"],
            Iterator(role) => role.signatures(),
        }
    }
}

impl IteratorRole {
    fn signatures(self) -> &'static [&'static str] {
        use IteratorRole::*;
        match self {
            Begin | End | FirstLeaf => &["m>i"],
            Find | FindWithPath | LowerBound => &["mk>i"],
            IsBegin | IsEnd | IsCurrent => &["im>b"],
            Next | Previous => &["im>i"],
            Key => &["im>k"],
            Borrow => &["im>v", "iM>r"],
            Add => &["iMkv>"],
            Replace => &["iMv>v"],
            Modify => &["iMf>a"],
            Remove | RemoveWithPath => &["iM>v"],
            ArePreserved => &["mm>b"],
            IsPastLeaves => &["i>b"],
            ReadLeaf => &["im>ii"],
            LeafOffset => &["im>n"],
        }
    }
}
