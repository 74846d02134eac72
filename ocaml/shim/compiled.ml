type t = {
  structure : Typedtree.structure;
  source : string;
  source_digest : Digest.t option;
  load_path : string list;
  has_interface : bool;
}

let refuse file = Location.raise_errorf ~loc:(Location.in_file file)

(* The file's magic number and length. *)
let inspect file =
  let channel = open_in_bin file in
  Fun.protect
    ~finally:(fun () -> close_in channel)
    (fun () ->
      let length = in_channel_length channel in
      (really_input_string channel (min length (String.length Config.cmt_magic_number)), length))

(* Identifiers are told apart by a counter. Those that are made while the file's types are
   expanded must not take numbers that the file already uses. *)
let identifiers_skipped = ref 0

let skip_identifiers ~file_length =
  while !identifiers_skipped < 200_000 + (file_length / 8) do
    incr identifiers_skipped;
    ignore (Sys.opaque_identity (Ident.create_local ""))
  done

(* A relative load path starts from where the compiler ran. If the tree has moved since, that place
   is known by the entry that names the file's own folder. *)
let load_path file (infos : Cmt_format.cmt_infos) =
  let folder = Filename.dirname file in
  let root_by entry =
    if folder = entry then Some Filename.current_dir_name
    else if entry <> "" && String.ends_with ~suffix:(Filename.dir_sep ^ entry) folder then
      Some (String.sub folder 0 (String.length folder - String.length entry))
    else None
  in
  let root = Option.value (List.find_map root_by infos.cmt_loadpath) ~default:infos.cmt_builddir in
  let locate entry = if Filename.is_relative entry then Filename.concat root entry else entry in
  List.filter Sys.file_exists (List.map locate infos.cmt_loadpath)

let contents file =
  let magic, file_length = inspect file in
  if magic <> Config.cmt_magic_number && magic <> Config.cmi_magic_number then
    if String.starts_with ~prefix:"Caml1999" magic then
      refuse file
        "This file was written by another version of OCaml (format %s).@ This tool was built with \
         OCaml %s (format %s).@ Build both with one compiler, or give the source file."
        magic Sys.ocaml_version Config.cmt_magic_number
    else refuse file "This is not a .cmt file.";
  match Cmt_format.read_cmt file with
  | infos -> (infos, magic, file_length)
  | exception (End_of_file | Failure _ | Cmt_format.Error _ | Cmi_format.Error _) ->
      refuse file "This file is truncated or damaged. Rebuild it."

let read file =
  match contents file with
  | ({ cmt_annots = Implementation structure; _ } as infos), magic, file_length ->
      skip_identifiers ~file_length;
      let source =
        match structure.str_items with
        | first :: _ when infos.cmt_sourcefile = None -> first.str_loc.loc_start.pos_fname
        | _ -> Option.value infos.cmt_sourcefile ~default:file
      in
      let source_digest = infos.cmt_source_digest in
      (* The file of a unit without an [.mli] starts with the inferred interface. *)
      let has_interface = magic = Config.cmt_magic_number in
      { structure; source; source_digest; load_path = load_path file infos; has_interface }
  | { cmt_annots = Partial_implementation _; _ }, _, _ ->
      refuse file "This file is from a compilation that failed. Mend the source and rebuild it."
  | _ -> refuse file "This file holds no implementation."

let read_interface file =
  match contents file with
  | { cmt_annots = Interface signature; _ }, _, _ -> signature
  | _ -> refuse file "This file holds no interface. Rebuild it."
