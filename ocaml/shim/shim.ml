type origin =
  | Source of { file : string; cached : string option }
  | Compiled of string
  | Stream of { file : string; text : string }
  | Embedded of { file : string; text : string }

type job = {
  request : int;
  interfaces : (string * string) array;
  library : (string * string) array;
  name : string;
  origin : origin;
  interface : string option;
  expression : string option;
  is_standard : bool;
  describes_types : bool;
}

type outcome = Loaded of Tree.compilation_unit | Failed of string

let read_interface file =
  if Filename.check_suffix file ".mli" then Source_text.interface (Source_text.read file)
  else Untypeast.untype_signature (Compiled.read_interface file)

let of_typed job ~source (written, interface, (structure : Typedtree.structure)) =
  let expression = Option.map (Sources.expression structure.str_final_env) job.expression in
  Export.compilation_unit ~source ~load_path:[] ~describes_types:job.describes_types ~written
    ~interface:(Some interface) structure expression

let of_text job text =
  let interface = Option.map Source_text.read job.interface in
  let typed = Sources.implementation ~name:job.name ~interface text in
  of_typed job ~source:(Source_text.file text) typed

let of_compiled job ({ structure; source; load_path; has_interface; _ } : Compiled.t) =
  Sources.search_also load_path;
  let type_expression text = Sources.expression (Sources.opened job.name) text in
  let expression = Option.map type_expression job.expression in
  let written = if job.is_standard then [] else Untypeast.untype_structure structure in
  Limits.check_structure written;
  let interface =
    if has_interface && not job.is_standard then Option.map read_interface job.interface
    else Some []
  in
  Export.compilation_unit ~source ~load_path ~describes_types:job.describes_types ~written
    ~interface structure expression

(* A [.cmt] file is quicker than its source, and has been through any preprocessor. *)
let fresh_compiled job ~source file =
  let is_current (compiled : Compiled.t) =
    compiled.source_digest = Some (Digest.file source)
    && (compiled.has_interface || job.interface = None)
  in
  match Failure_text.rendering (fun () -> Compiled.read ~may_be_stale:true file) with
  | compiled when is_current compiled -> Some compiled
  | _ | (exception Failure_text.Rendered _) -> None

let export job =
  match job.origin with
  | Source { file; cached } -> (
      let cached = if job.expression = None then cached else None in
      match Option.bind cached (fresh_compiled job ~source:file) with
      | Some compiled -> of_compiled job compiled
      | None -> of_text job (Source_text.read file))
  | Compiled file ->
      Location.input_name := file;
      Location.input_lexbuf := None;
      of_compiled job (Compiled.read ~may_be_stale:job.is_standard file)
  | Stream { file; text } -> of_text job (Source_text.of_string ~file text)
  | Embedded { file; text } ->
      of_typed job ~source:file (Sources.isolated (Source_text.of_string ~file text))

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
