open Typedtree

let constant : Asttypes.constant -> Tree.constant = function
  | Const_int value -> Int value
  | Const_char value -> Char value
  | Const_string (text, _, _) -> String text
  | Const_float text -> Float (text, float_of_string text)
  | Const_int32 value -> Int32 value
  | Const_int64 value -> Int64 value
  | Const_nativeint value -> Nativeint (Int64.of_nativeint value)

let any : Tree.pattern = { shape = Any; pattern_class = Other }

(* An inline record is the value of its constructor, so the pattern for the record is the pattern
   for the whole, once each of its alternatives tests the constructor. *)
let rec inlined constructor arity (pattern : Tree.pattern) : Tree.pattern =
  let shape : Tree.shape =
    match pattern.shape with
    | Bind (identifier, inner) -> Bind (identifier, inlined constructor arity inner)
    | Or (left, right) -> Or (inlined constructor arity left, inlined constructor arity right)
    | Construct (_, fields) -> Construct (constructor, fields)
    | _ -> Construct (constructor, Array.make arity any)
  in
  { pattern with shape }

(* The later alternatives of an or-pattern are not [fresh]: they bind the first one's variables. *)
let rec convert (context : Context.t) ~fresh (pattern : pattern) : Tree.pattern =
  let pattern_class = Classes.of_type context.classes pattern.pat_type in
  let part = convert context ~fresh in
  let parts patterns = Array.map part (Array.of_list patterns) in
  let shape : Tree.shape =
    match (Compat_tree.pattern_binder pattern, pattern.pat_desc) with
    | Some (ident, inner), _ ->
        let identifier =
          if fresh then Names.bind context.names ident pattern_class
          else Names.bound context.names ident
        in
        Bind (identifier, Option.fold ~none:any ~some:part inner)
    | None, (Tpat_any | Tpat_var _ | Tpat_alias _) -> Any
    | None, Tpat_constant value -> Constant (constant value)
    | None, Tpat_tuple fields -> Construct (Tuple (List.length fields), parts fields)
    | None, Tpat_construct (_, description, arguments, _) -> (
        match Declarations.constant context.declarations description with
        | Some value -> Constant value
        | None -> (
            let constructor = Declarations.constructor context.declarations description in
            match (description.cstr_inlined, arguments) with
            | Some record, [ argument ] ->
                let arity = List.length (Type_env.field_types record) in
                (inlined constructor arity (part argument)).shape
            | _ -> Construct (constructor, parts arguments)))
    | None, Tpat_variant (name, argument, _) ->
        let has_argument = Option.is_some argument in
        let tag = Declarations.tag context.declarations name ~has_argument pattern.pat_type in
        Construct (tag, parts (Option.to_list argument))
    | None, Tpat_record ([], _) -> Any
    | None, Tpat_record (((_, first, _) :: _ as given), _) ->
        let fields = Array.make (Array.length first.lbl_all) any in
        List.iter (fun (_, label, field) -> fields.(label.Types.lbl_pos) <- part field) given;
        Construct (Declarations.record context.declarations first, fields)
    | None, Tpat_array elements -> Array (parts elements)
    | None, Tpat_lazy inner -> Lazy (part inner)
    | None, Tpat_or (left, right, _) ->
        let left = part left in
        Or (left, convert context ~fresh:false right)
  in
  { shape; pattern_class }

let export context pattern = convert context ~fresh:true pattern
