type t = {
  structure : Typedtree.structure;
  source : string;
  source_digest : Digest.t option;
  load_path : string list;
  has_interface : bool;
}

let refuse file = Location.raise_errorf ~loc:(Location.in_file file)

let damaged file = refuse file "This file is truncated or damaged. Rebuild it."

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
let root file infos =
  let folder = Filename.dirname file in
  let root_by entry =
    if folder = entry then Some Filename.current_dir_name
    else if entry <> "" && String.ends_with ~suffix:(Filename.dir_sep ^ entry) folder then
      Some (String.sub folder 0 (String.length folder - String.length entry))
    else None
  in
  List.find_map root_by (Compat.load_path infos)

let load_path file (infos : Cmt_format.cmt_infos) =
  let root = Option.value (root file infos) ~default:infos.cmt_builddir in
  let locate entry = if Filename.is_relative entry then Filename.concat root entry else entry in
  (* Of a library with private modules, dune shows the compiler only a folder of interfaces. *)
  let with_code folder =
    if Filename.basename folder <> "public_cmi" then [ folder ]
    else [ Filename.concat (Filename.dirname folder) "byte"; folder ]
  in
  List.filter Sys.file_exists (List.concat_map with_code (List.map locate (Compat.load_path infos)))

(* The source, beside the file or where the compiler found it, if it has been edited since. *)
let changed_source file (infos : Cmt_format.cmt_infos) =
  match (infos.cmt_sourcefile, infos.cmt_source_digest) with
  | Some source, Some digest -> (
      let beside = Filename.concat (Filename.dirname file) (Filename.basename source) in
      let in_place = Option.map (fun root -> Filename.concat root source) (root file infos) in
      match List.filter Sys.file_exists (beside :: Option.to_list in_place) with
      | found when List.exists (fun it -> Digest.file it = digest) found -> None
      | found -> List.nth_opt found 0)
  | _ -> None

let check_fresh file infos =
  Option.iter
    (refuse file "This file is stale: %s has changed since it was compiled. Rebuild it.")
    (changed_source file infos)

(* The versions of OCaml, by the number that ends their magic numbers. *)
let version_of magic =
  let versions =
    [ "4.08"; "4.09"; "4.10"; "4.11"; "4.12"; "4.13"; "4.14"; "5.0"; "5.1"; "5.2"; "5.3"; "5.4" ]
  in
  let first = 25 and digits = 3 in
  match int_of_string_opt (String.sub magic (String.length magic - digits) digits) with
  | Some number when number < first -> "before " ^ List.hd versions
  | Some number when number - first < List.length versions -> List.nth versions (number - first)
  | Some _ | None -> "after " ^ List.hd (List.rev versions)

let contents file =
  let magic, file_length = inspect file in
  if magic <> Config.cmt_magic_number && magic <> Config.cmi_magic_number then
    if file_length < String.length Config.cmt_magic_number then damaged file
    else if List.mem (String.sub magic 0 9) [ "Caml1999T"; "Caml1999I" ] then
      refuse file
        "This file was written by another version of OCaml (%s).@ This tool was built with OCaml \
         %s.@ Build both with one compiler, or give the source file."
        (version_of magic) Sys.ocaml_version
    else refuse file "This is not a .cmt file.";
  match Cmt_format.read_cmt file with
  | infos -> (infos, magic, file_length)
  | exception (End_of_file | Failure _ | Cmt_format.Error _ | Cmi_format.Error _) -> damaged file

let read ~may_be_stale file =
  match contents file with
  | ({ cmt_annots = Implementation structure; _ } as infos), magic, file_length ->
      if not may_be_stale then check_fresh file infos;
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
  | ({ cmt_annots = Interface signature; _ } as infos), _, _ ->
      check_fresh file infos;
      signature
  | _ -> refuse file "This file holds no interface. Rebuild it."
