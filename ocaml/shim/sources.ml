(* The type checker cannot be entered twice, so the sources that a file mentions are typed before
   it is, in the order that ocamldep would give. *)

type typed = {
  written : Parsetree.structure;
  structure : Typedtree.structure;
  signature : Types.signature;
}

let current_request = ref (-1)
let files : (string, string) Hashtbl.t = Hashtbl.create 64
let library_texts = ref []
let other_folders = ref []

(* The file that each unit stood for when the type checker first asked for it. *)
let answers : (string, string option) Hashtbl.t = Hashtbl.create 64
let interfaces : (string, (Cmi_format.cmi_infos, exn) result) Hashtbl.t = Hashtbl.create 64

(* By file. A tree is kept only until it is exported, since the collector's work grows with it. *)
let implementations : (string, typed) Hashtbl.t = Hashtbl.create 64
let inferred : (string, Types.signature) Hashtbl.t = Hashtbl.create 64
let declared : (string, Parsetree.signature * Types.signature) Hashtbl.t = Hashtbl.create 64
let in_progress = ref []
let met_cycle = ref false

let is_source file =
  List.mem (String.lowercase_ascii (Filename.extension file)) [ ".ml"; ".mli"; ".raml" ]

let start ~request ~interfaces:given ~library =
  Hashtbl.reset files;
  Array.iter (fun (name, file) -> Hashtbl.replace files name file) given;
  library_texts := Array.to_list library;
  other_folders := [];
  let has_moved name file moved = moved || Hashtbl.find_opt files name <> file in
  if request <> !current_request || Hashtbl.fold has_moved answers false then begin
    current_request := request;
    Hashtbl.reset answers;
    Hashtbl.reset interfaces;
    Hashtbl.reset implementations;
    Hashtbl.reset inferred;
    Hashtbl.reset declared;
    Env.reset_cache ()
  end
  else Env.reset_cache_toplevel ()

let search_also folders = other_folders := folders

(* Checksums are dropped, because interfaces typed here have none to compare them with. So are
   flags, so that a unit built with [-rectypes] can be used. *)
let read_compiled name file =
  let cmi =
    if Filename.check_suffix file ".cmi" then Some (Cmi_format.read_cmi file)
    else fst (Cmt_format.read file)
  in
  Option.map
    (fun (cmi : Cmi_format.cmi_infos) ->
      (file, { cmi with cmi_name = name; cmi_crcs = []; cmi_flags = [] }))
    cmi

let search name folders =
  let candidates folder =
    let file stem = Filename.concat folder (stem ^ ".cmi") in
    [ file (String.uncapitalize_ascii name); file name ]
  in
  let found = List.find_opt Sys.file_exists (List.concat_map candidates folders) in
  Option.bind found (read_compiled name)

(* OCaml 5 keeps these apart from the standard library. *)
let distributed_libraries =
  List.map (Filename.concat Config.standard_library) [ "unix"; "str"; "threads"; "dynlink" ]

let load name =
  let file = Hashtbl.find_opt files name in
  Hashtbl.replace answers name file;
  match (Hashtbl.find_opt interfaces name, file) with
  | Some (Ok cmi), _ -> Some (name, cmi)
  | _, Some file when not (is_source file) -> read_compiled name file
  | outcome, Some file -> (
      match (search name [ Filename.dirname file ], outcome) with
      | None, Some (Error failure) -> raise failure
      | compiled, _ -> compiled)
  | _, None -> search name ((Config.standard_library :: !other_folders) @ distributed_libraries)

let () = Compat.set_interface_loader load

let mentioned_units add parsed =
  Depend.free_structure_names := Depend.String.Set.empty;
  add Depend.String.Map.empty parsed;
  Depend.String.Set.elements !Depend.free_structure_names

let is_standard_module name =
  Sys.file_exists (Filename.concat Config.standard_library ("stdlib__" ^ name ^ ".cmi"))

let opening names =
  let open_unit env name =
    match Env.open_pers_signature name env with
    | Ok env -> env
    | Error `Not_found when name = "Stdlib" ->
        Failure_text.fail
          "The standard library of OCaml %s is not in %s. Install it there, or set OCAMLLIB."
          Sys.ocaml_version Config.standard_library
    | Error `Not_found -> Failure_text.fail "The interface of %s is missing." name
  in
  Failure_text.rendering (fun () -> List.fold_left open_unit Compat.initial_env names)

(* A user's unit hides the standard module of the same name, except from itself. Files can share a
   folder and nothing else, so one that does not compile that way gets the standard modules. *)
let compile_unit ?(opened = []) ~name text units run =
  let standard = opening (opened @ [ "Stdlib" ]) in
  let hides unit = unit <> name && Hashtbl.mem files unit && is_standard_module unit in
  let add env unit = Env.add_persistent_structure (Ident.create_persistent unit) env in
  let attempt env = Source_text.compile text (fun () -> run env) in
  match List.filter hides units with
  | [] -> attempt standard
  | hiding -> (
      try attempt (List.fold_left add standard hiding)
      with Failure_text.Rendered _ as failure -> (
        try attempt standard with Failure_text.Rendered _ -> raise failure))

(* What a [.cmi] file would hold. *)
let make_interface name signature : Cmi_format.cmi_infos =
  Btype.cleanup_abbrev ();
  Subst.reset_for_saving ();
  let cmi_sign = Subst.signature Make_local (Subst.for_saving Subst.identity) signature in
  { cmi_name = name; cmi_sign; cmi_crcs = []; cmi_flags = [] }

let line_of failure =
  match Location.error_of_exn failure with
  | Some (`Ok report) -> report.main.loc.loc_start.pos_lnum
  | Some `Already_displayed | None -> 0

let while_typing name run =
  let outer = !in_progress in
  in_progress := name :: outer;
  Fun.protect ~finally:(fun () -> in_progress := outer) run

let rec prepare name =
  let export make =
    let met_before = !met_cycle in
    met_cycle := false;
    let outcome =
      try Ok (make_interface name (make ()))
      with Failure_text.Rendered _ as failure -> Error failure
    in
    (* A name can seem to be a unit and not be one, so a cycle may vanish from another start. *)
    if Result.is_ok outcome || not !met_cycle then Hashtbl.replace interfaces name outcome;
    met_cycle := !met_cycle || met_before;
    Hashtbl.replace answers name (Hashtbl.find_opt files name)
  in
  if List.mem name !in_progress then met_cycle := true
  else if not (Hashtbl.mem interfaces name) then
    match (Hashtbl.find_opt files name, List.assoc_opt name !library_texts) with
    | Some file, _ when Filename.check_suffix file ".mli" ->
        export (fun () -> snd (type_interface ~name (Source_text.read file)))
    | Some file, _ when is_source file ->
        export (fun () ->
            match Hashtbl.find_opt inferred file with
            | Some signature -> signature
            | None -> (type_implementation ~name (Source_text.read file)).signature)
    | None, Some text ->
        let text = Source_text.of_string ~file:("<runtime>/" ^ name ^ ".mli") text in
        export (fun () -> snd (type_interface ~name text))
    | Some _, _ | None, None -> ()

and prepare_all ~name units =
  while_typing name (fun () -> List.iter prepare (List.filter (( <> ) name) units))

and type_interface ~name text =
  Memo.find declared (Source_text.file text) @@ fun () ->
  let parsed = Source_text.interface text in
  let units = mentioned_units Depend.add_signature parsed in
  prepare_all ~name units;
  (parsed, compile_unit ~name text units (fun env -> (Typemod.type_interface env parsed).sig_type))

(* RaML's files use the runtime library's values unqualified. It is opened, beneath the Stdlib, only
   for a file with an unbound value, so no valid file changes its meaning. If that fails too, the
   error is the one of the attempt that got further. *)
and type_structure ~name text parsed =
  let units = mentioned_units Depend.add_implementation parsed in
  prepare_all ~name units;
  let last_failure = ref Not_found in
  let attempt opened =
    compile_unit ~opened ~name text units (fun env ->
        try Compat.type_structure env parsed
        with failure ->
          last_failure := failure;
          raise failure)
  in
  try attempt []
  with Failure_text.Rendered _ as plain -> (
    match !last_failure with
    | Env.Error (Lookup_error (_, _, Unbound_value (Lident _, _))) as first -> (
        let is_built_in unit = not (Hashtbl.mem files unit) in
        let library = List.filter is_built_in (List.map fst !library_texts) in
        prepare_all ~name library;
        try attempt library
        with Failure_text.Rendered _ when line_of !last_failure <= line_of first -> raise plain)
    | _ -> raise plain)

and type_implementation ~name text =
  Memo.find implementations (Source_text.file text) @@ fun () ->
  let written = Source_text.implementation text in
  let structure, signature = type_structure ~name text written in
  Hashtbl.replace inferred (Source_text.file text) signature;
  { written; structure; signature }

let implementation ~name ~interface text =
  let typed = type_implementation ~name text in
  Hashtbl.remove implementations (Source_text.file text);
  let check interface =
    let written, declared = type_interface ~name interface in
    let standard = opening [ "Stdlib" ] in
    Source_text.compile text (fun () ->
        Compat.check_inclusion standard
          (Source_text.file text, typed.signature)
          (Source_text.file interface, declared));
    written
  in
  (typed.written, Option.fold ~none:[] ~some:check interface, typed.structure)

let isolated text =
  let written = Source_text.implementation text in
  let run env = fst (Compat.type_structure env written) in
  (written, [], compile_unit ~name:"" text [] run)

let expression env text =
  let text = Source_text.of_string ~file:"<expression>" text in
  let parsed = Source_text.expression text in
  let units = mentioned_units Depend.add_implementation [ Ast_helper.Str.eval parsed ] in
  prepare_all ~name:(Source_text.file text) units;
  Source_text.compile text (fun () -> Typecore.type_expression env parsed)

let standard_env () = opening [ "Stdlib" ]

let opened name =
  prepare name;
  opening [ "Stdlib"; name ]
