type job = {
  request : int;
  interfaces : (string * string) array;
  library : (string * string) array;
  name : string;
  source : string option;
  compiled : string option;
  expression : string option;
  interface : string option;
  is_standard : bool;
  describes_types : bool;
}

type outcome = Loaded of Tree.compilation_unit | Failed of string

let read_interface file =
  if Filename.check_suffix file ".mli" then Sources.written_interface file
  else Untypeast.untype_signature (Compiled.read_interface file)

let of_source job source =
  let written, structure = Sources.implementation ~name:job.name source in
  let expression = Option.map (Sources.expression structure.str_final_env) job.expression in
  let interface = Some (Option.fold ~none:[] ~some:read_interface job.interface) in
  Export.compilation_unit ~source ~load_path:[] ~describes_types:job.describes_types ~written
    ~interface structure expression

let of_compiled job ({ structure; source; load_path; has_interface; _ } : Compiled.t) =
  Sources.search_also load_path;
  let type_expression text = Sources.expression (Sources.opened job.name) text in
  let expression = Option.map type_expression job.expression in
  let written = if job.is_standard then [] else Untypeast.untype_structure structure in
  let interface =
    if has_interface && not job.is_standard then Option.map read_interface job.interface
    else Some []
  in
  Export.compilation_unit ~source ~load_path ~describes_types:job.describes_types ~written
    ~interface structure expression

(* A [.cmt] file is quicker than its source, and has been through any preprocessor. *)
let fresh_compiled ~source file =
  match Failure_text.rendering (fun () -> Compiled.read file) with
  | compiled when compiled.source_digest = Some (Digest.file source) -> Some compiled
  | _ | (exception Failure_text.Rendered _) -> None

let export job =
  match (job.source, job.compiled) with
  | Some source, Some file when job.expression = None -> (
      match fresh_compiled ~source file with
      | Some compiled -> of_compiled job compiled
      | None -> of_source job source)
  | Some source, _ -> of_source job source
  | None, Some file ->
      Location.input_name := file;
      of_compiled job (Compiled.read file)
  | None, None -> invalid_arg "a unit with no file"

let load job =
  Sources.start ~request:job.request ~interfaces:job.interfaces ~library:job.library;
  try Loaded (Failure_text.rendering (fun () -> export job))
  with Failure_text.Rendered message -> Failed message

let () =
  Gc.set { (Gc.get ()) with space_overhead = 400; max_overhead = 1_000_000 };
  Clflags.color := Some Never;
  ignore (Warnings.parse_options false "-a");
  Warnings.parse_alert_option "-all";
  Callback.register "raml_standard_library" (fun () -> Utf8.repair Config.standard_library);
  Callback.register "raml_load" load
