(* Binders must be numbered before their uses, so the order of evaluation matters throughout. *)

open Typedtree

let map_list export items = Array.map export (Array.of_list items)

let exports (context : Context.t) signature =
  Type_env.add_signature context.env signature;
  let export namespace ident : Tree.export =
    let export_name = Utf8.repair (Ident.name ident) in
    { namespace; export_name; bound = Names.bind context.names ident Other }
  in
  let of_item : Types.signature_item -> Tree.export option = function
    | Sig_value (ident, _, _) -> Some (export Value ident)
    | Sig_module (ident, _, _, _, _) -> Some (export Module ident)
    | Sig_typext (ident, _, _, _) -> Some (export Constructor ident)
    | Sig_type _ | Sig_modtype _ | Sig_class _ | Sig_class_type _ -> None
  in
  Array.of_list (List.filter_map of_item signature)

let extension (context : Context.t) declared : Tree.item =
  let identifier = Names.bind context.names declared.ext_id Other in
  match declared.ext_kind with
  | Text_rebind (path, _) -> Rebind (identifier, Names.path context.names path)
  | Text_decl _ -> Exception (identifier, Declarations.extension_fields declared.ext_type.ext_args)

let bind_module (context : Context.t) ident =
  Names.bind context.names (Option.value ident ~default:(Ident.create_local "_")) Other

let value (context : Context.t) ~as_cell path (description : Types.value_description) ty :
    Tree.kind =
  match description.val_kind with
  | Val_prim primitive -> Primitive (Classes.primitive context.classes primitive ty)
  | Val_reg ->
      let path = Names.use_value context.names ~as_cell path in
      let foreign =
        match path with Member _ -> Some (Classes.signature context.classes ty) | _ -> None
      in
      Value { path; foreign }
  | Val_ivar _ | Val_self _ | Val_anc _ -> Unsupported "an object"

let defined_primitive (description : Types.value_description) location =
  match description.val_kind with
  | Val_prim primitive -> New_primitives.definition primitive location
  | _ -> None

let is_cell_operation callee arguments =
  match callee.exp_desc with
  | Texp_ident (_, _, { val_kind = Val_prim { prim_name; prim_arity; _ }; _ }) ->
      List.mem prim_name [ "%field0"; "%setfield0"; "%incr"; "%decr" ]
      && List.length arguments >= prim_arity
      && List.for_all (fun (_, argument) -> Option.is_some argument) arguments
  | _ -> false

let let_kind : Asttypes.rec_flag -> Tree.let_kind = function
  | Recursive -> Recursive
  | Nonrecursive -> Plain

(* A class runs code where it is defined only if it starts with a [let]. *)
let rec runs_code class_expression =
  match class_expression.cl_desc with
  | Tcl_let _ | Tcl_apply _ -> true
  | Tcl_constraint (inner, _, _, _, _) | Tcl_open (_, inner) -> runs_code inner
  | Tcl_ident _ | Tcl_structure _ | Tcl_fun _ -> false

let node (context : Context.t) location ty kind : Tree.expression =
  let span = Context.span context location in
  { kind; span; expression_class = Classes.of_type context.classes ty }

let describe (context : Context.t) ty = Some (Descriptions.of_function context.descriptions ty)

(* Attaches the attributes of a value of type [ty]. *)
let attach (context : Context.t) attributes ty target =
  let positions = Attributes.attach context.attributes attributes target in
  Attributes.describe context.attributes positions (fun () -> describe context ty)

let variable (context : Context.t) ~is_hidden (ident, (location : Location.t), ty) : Tree.variable =
  {
    identifier = Names.bound context.names ident;
    variable_span = Context.span context location;
    arrows = Classes.arrows context.classes ty;
    is_generated = is_hidden || location.loc_ghost;
    function_type = (if context.describes_types then describe context ty else None);
  }

let variables (context : Context.t) definition =
  let is_hidden = context.in_generated_code || Attributes.hides definition.vb_attributes in
  map_list (variable context ~is_hidden) (Compat_tree.bound_variables definition)

(* Exports what bears these attributes. *)
let under (context : Context.t) attributes export =
  let outer = context.in_generated_code in
  context.in_generated_code <- outer || Attributes.hides attributes;
  Fun.protect ~finally:(fun () -> context.in_generated_code <- outer) export

let rec expression ?(as_cell = false) context source =
  node context source.exp_loc source.exp_type (kind context ~as_cell source)

and kind (context : Context.t) ~as_cell source : Tree.kind =
  let part source = expression context source in
  match source.exp_desc with
  | Texp_ident (path, _, description) -> (
      match defined_primitive description source.exp_loc with
      | Some definition -> kind context ~as_cell:false definition
      | None -> value context ~as_cell path description source.exp_type)
  | Texp_constant constant -> Constant (Patterns.constant constant)
  | Texp_let (flag, definitions, body) ->
      let is_default = Compat_tree.is_default_binding source in
      let let_kind = if is_default then Tree.Default else let_kind flag in
      let unpack definition = Compat_tree.unpacking definition.vb_pat in
      let body = List.fold_right unpack definitions body in
      let definitions = bindings context ~is_local:true definitions in
      Let (let_kind, definitions, part body)
  | Texp_apply (callee, arguments) ->
      let on_cell = is_cell_operation callee arguments in
      let argument at (_, given) =
        Option.map (expression ~as_cell:(on_cell && at = 0) context) given
      in
      let callee = part callee in
      Apply (callee, Array.mapi argument (Array.of_list arguments))
  | Texp_tuple fields -> Construct (Tuple (List.length fields), map_list part fields)
  | Texp_construct (_, description, arguments) -> construct context description arguments
  | Texp_variant (name, argument) ->
      let has_argument = Option.is_some argument in
      let tag = Declarations.tag context.declarations name ~has_argument source.exp_type in
      Construct (tag, map_list part (Option.to_list argument))
  | Texp_record { fields; extended_expression; _ } -> (
      let constructor = Declarations.record context.declarations (fst fields.(0)) in
      let given = function _, Overridden (_, field) -> Some (part field) | _, Kept _ -> None in
      let fields = Array.map given fields in
      match extended_expression with
      | Some original -> Update (part original, constructor, fields)
      | None -> Construct (constructor, Array.map Option.get fields))
  | Texp_field (record, _, label) ->
      Field (part record, Declarations.record context.declarations label, label.lbl_pos)
  | Texp_setfield (record, _, label, field) -> Set_field (part record, label.lbl_pos, part field)
  | Texp_array elements -> Array (map_list part elements)
  | Texp_ifthenelse (condition, yes, no) -> If (part condition, part yes, Option.map part no)
  | Texp_sequence (first, second) -> Sequence (part first, part second)
  | Texp_while (condition, body) -> While (part condition, part body)
  | Texp_for (ident, _, first, last, direction, body) ->
      let counter = Names.bind context.names ident Integer in
      let upward = direction = Upto in
      For { counter; first = part first; last = part last; upward; loop_body = part body }
  | Texp_letmodule (ident, _, _, definition, body) ->
      Option.iter (fun ident -> Type_env.add_module context.env ident definition.mod_type) ident;
      Names.restoring context.names ident (fun () ->
          define context (fun () -> submodule context ident definition) body)
  | Texp_letexception (declared, body) -> define context (fun () -> extension context declared) body
  | Texp_open ({ open_expr = { mod_desc = Tmod_ident _; _ }; open_bound_items = []; _ }, body) ->
      kind context ~as_cell:false body
  | Texp_open (opened, body) -> define context (fun () -> opening context opened) body
  | Texp_lazy body ->
      let cases () : Tree.cases =
        let only : Tree.case = { pattern = Patterns.any; guard = None; body = part body } in
        { cases = [| only |]; total = true; match_attributes = [||] }
      in
      Lazy (lambda context source.exp_loc Asttypes.Nolabel cases)
  | Texp_letop { let_; ands; body; partial; _ } ->
      let body = Compat_tree.with_modules body in
      let operand = List.fold_left (binding_and context) (part let_.bop_exp) ands in
      let rest = lambda context source.exp_loc Nolabel (fun () -> cases context [ body ] partial) in
      let rest = { operand with kind = Function rest; expression_class = Function } in
      Apply (binding_operator context let_, [| Some operand; Some rest |])
  | Texp_unreachable -> Unreachable
  | Texp_send _ -> Unsupported "a method call"
  | Texp_new _ | Texp_object _ | Texp_instvar _ | Texp_setinstvar _ | Texp_override _ ->
      Unsupported "an object"
  | Texp_pack packed ->
      let packed, _, _ = Names.closure context.names (fun () -> module_expression context packed) in
      Pack packed
  | Texp_extension_constructor _ -> Unsupported "an extension constructor as a value"
  | _ -> changed context source

and changed (context : Context.t) source : Tree.kind =
  match Compat_tree.changed source with
  | Function { label; alternatives; partial; nesting; attributes } ->
      let match_attributes = Attributes.attach context.attributes attributes (fun () -> Match) in
      let cases () = { (cases context alternatives partial) with match_attributes } in
      let inline = Attributes.asks_to_inline source.exp_attributes in
      Function { (lambda context source.exp_loc label cases) with inline; nesting }
  | Match (scrutinee, alternatives, partial) ->
      let side choose =
        let half case =
          Option.map (fun c_lhs -> { case with c_lhs }) (choose (split_pattern case.c_lhs))
        in
        List.filter_map half alternatives
      in
      let scrutinee = expression context scrutinee in
      let match_attributes =
        Attributes.attach context.attributes source.exp_attributes (fun () -> Match)
      in
      let cases = { (cases context (side fst) partial) with match_attributes } in
      Match { scrutinee; cases; handlers = map_list (case context) (side snd) }
  | Try (body, handlers) -> Try (expression context body, map_list (case context) handlers)
  | Assert condition -> Assert (expression context condition)
  | Other what -> Unsupported what

and construct (context : Context.t) description arguments : Tree.kind =
  let general () : Tree.kind =
    let constructor = Declarations.constructor context.declarations description in
    Construct (constructor, map_list (fun argument -> expression context argument) arguments)
  in
  match (Declarations.constant context.declarations description, arguments) with
  | Some constant, _ -> Constant constant
  | None, [ record ] when Option.is_some description.cstr_inlined ->
      kind context ~as_cell:false record
  | None, [ parsed; ({ exp_desc = Texp_constant (Const_string (text, _, _)); _ } as literal) ]
    when description.cstr_name = "Format" && parsed.exp_loc = literal.exp_loc ->
      (* The type checker has expanded a format string: both parts have its location. *)
      Format (text, node context literal.exp_loc description.cstr_res (general ()))
  | None, _ -> general ()

and binding_operator context operator =
  node context operator.bop_loc operator.bop_op_type
    (value context ~as_cell:false operator.bop_op_path operator.bop_op_val operator.bop_op_type)

(* [a and* b] is [let left = a in ( and* ) left b], as [a] runs first. *)
and binding_and (context : Context.t) (left : Tree.expression) operator : Tree.expression =
  let span = Context.span context operator.bop_loc in
  let at_operator kind : Tree.expression = { kind; span; expression_class = Other } in
  let held = Ident.create_local "left" in
  let shape = Tree.Bind (Names.bind context.names held Other, Patterns.any) in
  let path = Names.use_value context.names ~as_cell:false (Pident held) in
  let right = expression context operator.bop_exp in
  let operands = [| Some (at_operator (Value { path; foreign = None })); Some right |] in
  let binding : Tree.binding = { binding_pattern = { Patterns.any with shape }; value = left } in
  let joined = at_operator (Apply (binding_operator context operator, operands)) in
  at_operator (Let (Plain, [| binding |], joined))

and lambda (context : Context.t) location (label : Asttypes.arg_label) cases : Tree.lambda =
  let lambda_cases, free, free_values = Names.closure context.names cases in
  let argument_label =
    match label with Nolabel -> None | Labelled name | Optional name -> Some (Utf8.repair name)
  in
  let lambda_span = Context.span context location in
  let nesting = Compat_tree.plain_nesting in
  { argument_label; lambda_cases; free; free_values; lambda_span; inline = false; nesting }

and cases context alternatives partial : Tree.cases =
  { cases = map_list (case context) alternatives; total = partial = Total; match_attributes = [||] }

and case context (source : value case) : Tree.case =
  let pattern = Patterns.export context source.c_lhs in
  let guard = Option.map (fun guard -> expression context guard) source.c_guard in
  { pattern; guard; body = expression context source.c_rhs }

and bindings (context : Context.t) ~is_local definitions =
  let definitions = Array.of_list definitions in
  let patterns = Array.map (fun source -> Patterns.export context source.vb_pat) definitions in
  let binding binding_pattern source : Tree.binding =
    let target () : Tree.target =
      let variables = map_list (Names.bound context.names) (pat_bound_idents source.vb_pat) in
      Binding { variables; is_local = is_local || Names.in_closure context.names }
    in
    attach context source.vb_attributes source.vb_pat.pat_type target;
    match expression context source.vb_expr with
    | { kind = Function lambda; _ } as value when Attributes.asks_to_inline source.vb_attributes ->
        { binding_pattern; value = { value with kind = Function { lambda with inline = true } } }
    | value -> { binding_pattern; value }
  in
  Array.map2 binding patterns definitions

and define (context : Context.t) item body : Tree.kind =
  let item, free, _ = Names.closure context.names item in
  Define (item, free, expression context body)

and submodule context ident definition : Tree.item =
  let definition = module_expression context definition in
  Submodule (bind_module context ident, definition)

and inclusion context ~exported definition signature : Tree.item =
  let included = module_expression context definition in
  Include { included; names = exports context signature; exported }

and opening context opened =
  inclusion context ~exported:false opened.open_expr opened.open_bound_items

and module_expression (context : Context.t) source : Tree.module_expression =
  match source.mod_desc with
  | Tmod_ident (path, _) -> Alias (Names.use_module context.names path)
  | Tmod_structure source -> structure context source
  | Tmod_functor (Unit, body) -> Functor (None, module_expression context body)
  | Tmod_functor (Named (ident, _, declared), body) ->
      Option.iter (fun ident -> Type_env.add_module context.env ident declared.mty_type) ident;
      let parameter = bind_module context ident in
      Functor (Some parameter, module_expression context body)
  | Tmod_apply (callee, argument, _) ->
      Application (module_expression context callee, module_expression context argument)
  | Tmod_constraint (inner, _, _, _) -> module_expression context inner
  | Tmod_unpack (packed, _) -> Unpack (expression context packed)
  | _ ->
      let callee = module_expression context (Compat_tree.applied_to_unit source) in
      Application (callee, Structure [||])
[@@warning "-redundant-case"]

and structure (context : Context.t) source : Tree.module_expression =
  Type_env.add_signature context.env source.str_type;
  Structure (Array.concat (Array.to_list (map_list (items context) source.str_items)))

and external_value (context : Context.t) declared primitive : Tree.item =
  let ty = declared.val_val.val_type and location = declared.val_loc in
  let identifier = Names.bind context.names declared.val_id Function in
  attach context declared.val_attributes ty (fun () -> External identifier);
  match New_primitives.definition primitive location with
  | Some definition ->
      let shape = Tree.Bind (identifier, Patterns.any) and value = expression context definition in
      let binding_pattern : Tree.pattern = { shape; pattern_class = Function } in
      let unlisted = variable context ~is_hidden:true (declared.val_id, location, ty) in
      Values (Plain, [| { binding_pattern; value } |], [| unlisted |])
  | None -> External (identifier, Classes.primitive context.classes primitive ty)

and items (context : Context.t) source : Tree.item array =
  match source.str_desc with
  | Tstr_eval (source, _) -> [| Evaluate (expression context source) |]
  | Tstr_value (flag, definitions) ->
      let exported = bindings context ~is_local:false definitions in
      let variables = Array.concat (List.map (variables context) definitions) in
      [| Values (let_kind flag, exported, variables) |]
  | Tstr_primitive ({ val_val = { val_kind = Val_prim primitive; _ }; _ } as declared) ->
      [| external_value context declared primitive |]
  | Tstr_typext { tyext_constructors; _ } -> map_list (extension context) tyext_constructors
  | Tstr_exception { tyexn_constructor; _ } -> [| extension context tyexn_constructor |]
  | Tstr_module { mb_id; mb_expr; mb_attributes; _ } ->
      [| under context mb_attributes (fun () -> submodule context mb_id mb_expr) |]
  | Tstr_recmodule modules ->
      let modules = map_list (fun source -> (bind_module context source.mb_id, source)) modules in
      let export (identifier, source) = (identifier, module_expression context source.mb_expr) in
      [| Recursive_modules (Array.map export modules) |]
  | Tstr_open opened -> [| opening context opened |]
  | Tstr_include { incl_mod; incl_type; incl_attributes; _ } ->
      let export () = inclusion context ~exported:true incl_mod incl_type in
      [| under context (incl_attributes @ incl_mod.mod_attributes) export |]
  | Tstr_class classes when List.exists (fun (source, _) -> runs_code source.ci_expr) classes ->
      [| Evaluate (node context source.str_loc Predef.type_unit (Unsupported "a class")) |]
  | Tstr_class _ | Tstr_primitive _ | Tstr_type _ | Tstr_modtype _ | Tstr_class_type _
  | Tstr_attribute _ ->
      [||]

let compilation_unit ~source ~load_path ~describes_types ~written ~interface typed extra :
    Tree.compilation_unit =
  let context = Context.create ~source ~describes_types in
  Attributes.sweep_structure context.attributes written;
  Attributes.sweep_signature context.attributes (Option.value interface ~default:[]);
  let structure = structure context typed in
  let expression = Option.map (fun extra -> expression context extra) extra in
  let describe_val position ({ target; _ } : Tree.attribute) =
    match target with
    | Val path ->
        Attributes.describe context.attributes [| position |] (fun () ->
            Descriptions.of_value context.descriptions typed.str_type path)
    | _ -> ()
  in
  Array.iteri describe_val (Attributes.all context.attributes);
  {
    files = Context.files context;
    binders = Names.binders context.names;
    declarations = Declarations.all context.declarations;
    structure;
    expression;
    load_path = map_list Utf8.repair load_path;
    attributes = Attributes.all context.attributes;
    lacks_interface = Option.is_none interface;
    omission_keeps_order = Compat.omission_keeps_order;
    type_definitions = Descriptions.definitions context.descriptions;
  }
