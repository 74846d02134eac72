type state = Outside | Seeking | Keeping | Done

let version = Scanf.sscanf Sys.ocaml_version "%d.%d" (fun major minor -> (major, minor))

let test text =
  Scanf.sscanf text "%d.%d%!" (fun major minor ->
      if version >= (major, minor) then Keeping else Seeking)

let after_directive state line =
  match (state, String.split_on_char ' ' (String.trim line)) with
  | Outside, [ "#if"; "OCAML"; ">="; least ] | Seeking, [ "#elif"; "OCAML"; ">="; least ] ->
      test least
  | Seeking, [ "#else" ] -> Keeping
  | (Keeping | Done), ("#elif" | "#else") :: _ -> Done
  | (Seeking | Keeping | Done), [ "#endif" ] -> Outside
  | _ -> failwith ("unexpected directive: " ^ line)

let rec copy channel state =
  match input_line channel with
  | exception End_of_file -> if state <> Outside then failwith "#endif is missing"
  | line when String.starts_with ~prefix:"#" line ->
      print_newline ();
      copy channel (after_directive state line)
  | line ->
      print_endline (if state = Outside || state = Keeping then line else "");
      copy channel state

let () =
  Printf.printf "# 1 %S\n" Sys.argv.(1);
  copy (open_in Sys.argv.(1)) Outside
