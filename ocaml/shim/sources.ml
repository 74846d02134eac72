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
let implementations : (string, typed) Hashtbl.t = Hashtbl.create 64
let in_progress = ref []
let met_cycle = ref false

let is_source file = List.mem (Filename.extension file) [ ".ml"; ".mli"; ".raml" ]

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
  | _, None -> search name (Config.standard_library :: !other_folders)

let () = Compat.set_interface_loader load

let read_text file =
  Failure_text.rendering @@ fun () ->
  let channel = open_in_bin file in
  let text =
    Fun.protect
      ~finally:(fun () -> close_in channel)
      (fun () -> really_input_string channel (in_channel_length channel))
  in
  let starts_with prefix = String.starts_with ~prefix text in
  if starts_with "\xFF\xFE" || starts_with "\xFE\xFF" then
    Location.raise_errorf ~loc:(Location.in_file file) "This file is in UTF-16. Save it as UTF-8."
  else if starts_with "\xEF\xBB\xBF" then String.sub text 3 (String.length text - 3)
  else text

(* Runs the compiler on a text. An error is rendered at once, while it can still quote the text. *)
let compile file lexbuf run =
  Location.input_name := file;
  Location.input_lexbuf := Some lexbuf;
  Typecore.reset_delayed_checks ();
  Cmt_format.clear ();
  Env.reset_cache_toplevel ();
  Failure_text.rendering (fun () -> Warnings.without_warnings run)

let parse file text parser =
  let lexbuf = Lexing.from_string text in
  Location.init lexbuf file;
  let parsed =
    compile file lexbuf (fun () ->
        Lexer.skip_hash_bang lexbuf;
        parser lexbuf)
  in
  (lexbuf, parsed)

let mentioned_units add parsed =
  Depend.free_structure_names := Depend.String.Set.empty;
  add Depend.String.Map.empty parsed;
  Depend.String.Set.elements !Depend.free_structure_names

let is_standard_module name =
  Sys.file_exists (Filename.concat Config.standard_library ("stdlib__" ^ name ^ ".cmi"))

(* A user's unit hides the standard module of the same name, except from itself. Files can share a
   folder and nothing else, so one that does not compile that way gets the standard modules. *)
let compile_unit ~name file lexbuf units run =
  let standard = Failure_text.rendering Compat.stdlib_env in
  let hides unit = unit <> name && Hashtbl.mem files unit && is_standard_module unit in
  let add env unit = Env.add_persistent_structure (Ident.create_persistent unit) env in
  let attempt env = compile file lexbuf (fun () -> run env) in
  match List.filter hides units with
  | [] -> attempt standard
  | hiding -> (
      try attempt (List.fold_left add standard hiding)
      with Failure_text.Rendered _ as failure -> (
        try attempt standard with Failure_text.Rendered _ -> raise failure))

let while_typing name run =
  let outer = !in_progress in
  in_progress := name :: outer;
  Fun.protect ~finally:(fun () -> in_progress := outer) run

let rec prepare name =
  let export make =
    let met_before = !met_cycle in
    met_cycle := false;
    let outcome =
      try Ok (Compat.make_interface name (make ()))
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
        export (fun () -> type_interface ~name file (read_text file))
    | Some file, _ when is_source file ->
        export (fun () -> (type_implementation ~name file).signature)
    | None, Some text -> export (fun () -> type_interface ~name (name ^ ".mli") text)
    | Some _, _ | None, None -> ()

and prepare_all ~name units =
  while_typing name (fun () -> List.iter prepare (List.filter (( <> ) name) units))

and type_interface ~name file text =
  let lexbuf, parsed = parse file text Parse.interface in
  let units = mentioned_units Depend.add_signature parsed in
  prepare_all ~name units;
  compile_unit ~name file lexbuf units (fun env -> (Typemod.type_interface env parsed).sig_type)

and type_implementation ~name file =
  match Hashtbl.find_opt implementations file with
  | Some typed -> typed
  | None ->
      let text = read_text file in
      let lexbuf, parsed = parse file text Parse.implementation in
      let units = mentioned_units Depend.add_implementation parsed in
      prepare_all ~name units;
      let structure, signature =
        compile_unit ~name file lexbuf units (fun env -> Compat.type_structure env parsed)
      in
      let typed = { written = parsed; structure; signature } in
      Hashtbl.replace implementations file typed;
      typed

let is_in_standard_library file =
  Sys.file_exists (Filename.concat (Filename.dirname file) "stdlib.cmi")

let implementation ~name file =
  let typed = type_implementation ~name file in
  let interface = Filename.remove_extension file ^ ".mli" in
  if Sys.file_exists interface && not (is_in_standard_library file) then begin
    let declared = type_interface ~name interface (read_text interface) in
    Location.input_name := file;
    Location.input_lexbuf := None;
    Warnings.without_warnings (fun () ->
        Compat.check_inclusion (Compat.stdlib_env ()) (file, typed.signature) (interface, declared))
  end;
  (typed.written, typed.structure)

let written_interface file = snd (parse file (read_text file) Parse.interface)

let expression env text =
  let file = "<expression>" in
  let lexbuf, parsed = parse file text Parse.expression in
  let units = mentioned_units Depend.add_implementation [ Ast_helper.Str.eval parsed ] in
  prepare_all ~name:file units;
  compile file lexbuf (fun () -> Typecore.type_expression env parsed)

let opened name =
  prepare name;
  match Env.open_pers_signature name (Compat.stdlib_env ()) with
  | Ok env -> env
  | Error `Not_found -> Location.raise_errorf "The interface of %s is missing." name
