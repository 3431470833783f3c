//! The parts of the library, and the names in each. These lists let a name be resolved with no part parsed.

use crate::front::load::module::Solvers;

/// Which programs have a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    /// All. A `:- pred` gives types to its predicates.
    Core,
    /// All, as in SWI-Prolog. Its names are likely to be a program's too, so a `:- pred` makes one the program's.
    Autoloaded,
    /// Those that import the library of this name.
    Imported(&'static str),
}

/// One text of the library.
pub struct Part {
    /// What messages call it.
    pub name: &'static str,
    /// Its clauses. The runtime has the predicates of the one without.
    pub text: &'static str,
    pub presence: Presence,
    /// The predicates that a program may call, but for those below. The others only serve their own part.
    pub first_order: &'static str,
    /// Those that run their first argument.
    pub higher_order: &'static str,
}

impl Part {
    /// The libraries that its clauses see, and that a program needs for it.
    pub fn solvers(&self) -> Solvers {
        match self.presence {
            Presence::Imported(library) => Solvers::named(library),
            Presence::Core | Presence::Autoloaded => Solvers::default(),
        }
    }
}

pub static PARTS: [Part; 11] = [
    Part {
        name: "library",
        text: include_str!("../library.lp"),
        presence: Presence::Core,
        first_order: "member/2 append/2 append/3 select/3 select/4 last/2 nextto/3 is_list/1 same_length/2 reverse/2 \
            permutation/2 delete/3 subtract/3 intersection/3 union/3 is_set/1 list_to_set/2 flatten/2 \
            pairs_keys_values/3 pairs_keys/2 pairs_values/2 subset/2 length/2 nth0/3 nth1/3 between/3 numlist/3 succ/2 \
            plus/3 sum_list/2 sumlist/2 max_list/2 min_list/2 otherwise/0 unify_with_occurs_check/2 C/3",
        higher_order: "maplist/2 maplist/3 maplist/4 include/3 exclude/3 foldl/4 phrase/2 phrase/3",
    },
    Part {
        name: "library(clpfd)",
        text: include_str!("../clpfd.lp"),
        presence: Presence::Imported("clpfd"),
        first_order: "ins/2 all_different/1 all_distinct/1 sum/3 indomain/1 label/1 labeling/2 $label/2",
        higher_order: "",
    },
    Part {
        name: "library(clpq)",
        text: include_str!("../clpq.lp"),
        presence: Presence::Imported("clpq"),
        first_order: "",
        higher_order: "",
    },
    Part {
        name: "library(reif)",
        text: include_str!("reif.lp"),
        presence: Presence::Imported("reif"),
        first_order: "memberd_t/3",
        higher_order: "tfilter/3 tpartition/4 tmember/2 tmember_t/3",
    },
    Part {
        name: "library(sort)",
        text: include_str!("sort.lp"),
        presence: Presence::Autoloaded,
        first_order: "compare/3 max_member/2 min_member/2 msort/2 sort/2 sort/4 keysort/2",
        higher_order: "predsort/3",
    },
    Part {
        name: "library(lists)",
        text: include_str!("lists.lp"),
        presence: Presence::Autoloaded,
        first_order: "prefix/2 proper_length/2 nth0/4 nth1/4 clumped/2 group_pairs_by_key/2 transpose_pairs/2",
        higher_order: "max_member/3 min_member/3 map_list_to_pairs/3",
    },
    Part {
        name: "library(apply)",
        text: include_str!("apply.lp"),
        presence: Presence::Autoloaded,
        first_order: "",
        higher_order: "maplist/5 convlist/3 partition/4 partition/5 foldl/5 foldl/6 foldl/7 scanl/4 scanl/5 scanl/6 \
            scanl/7",
    },
    Part {
        name: "library(ordsets)",
        text: include_str!("ordsets.lp"),
        presence: Presence::Autoloaded,
        first_order: "is_ordset/1 list_to_ord_set/2 ord_empty/1 ord_seteq/2 ord_memberchk/2 ord_add_element/3 \
            ord_del_element/3 ord_selectchk/3 ord_subset/2 ord_intersect/2 ord_intersect/3 ord_disjoint/2 ord_union/2 \
            ord_union/3 ord_union/4 ord_intersection/2 ord_intersection/3 ord_intersection/4 ord_subtract/3 \
            ord_symdiff/3",
        higher_order: "",
    },
    Part {
        name: "library(assoc)",
        text: include_str!("assoc.lp"),
        presence: Presence::Autoloaded,
        first_order: "empty_assoc/1 is_assoc/1 get_assoc/3 get_assoc/5 gen_assoc/3 min_assoc/3 max_assoc/3 \
            assoc_to_list/2 assoc_to_keys/2 assoc_to_values/2 list_to_assoc/2 ord_list_to_assoc/2 put_assoc/4 \
            del_min_assoc/4 del_max_assoc/4 del_assoc/4",
        higher_order: "map_assoc/2 map_assoc/3",
    },
    Part {
        name: "library(date)",
        text: include_str!("date.lp"),
        presence: Presence::Autoloaded,
        first_order: "date_days/2",
        higher_order: "",
    },
    Part {
        name: "library(text)",
        text: "",
        presence: Presence::Autoloaded,
        first_order: "functor/3 arg/3 =../2 compound_name_arity/3 compound_name_arguments/3 atom_length/2 \
            string_length/2 atom_chars/2 atom_codes/2 string_chars/2 string_codes/2 number_chars/2 number_codes/2 \
            name/2 atom_number/2 number_string/2 atom_string/2 string_to_atom/2 text_to_string/2 normalize_space/2 \
            upcase_atom/2 downcase_atom/2 string_upper/2 string_lower/2 char_code/2 string_code/3 char_type/2 \
            code_type/2 atom_concat/3 string_concat/3 sub_atom/5 sub_string/5 atomic_list_concat/2 \
            atomic_list_concat/3 split_string/4",
        higher_order: "",
    },
];
