type t = {
  env : Type_env.t;
  names : Names.t;
  classes : Classes.t;
  declarations : Declarations.t;
  files : (string, int) Hashtbl.t;
}

let create ~source =
  let env = Type_env.create () in
  let names = Names.create env and files = Hashtbl.create 1 in
  Hashtbl.add files source 0;
  { env; names; classes = Classes.create env; declarations = Declarations.create env names; files }

let file t name =
  match Hashtbl.find_opt t.files name with
  | Some number -> number
  | None ->
      let number = Hashtbl.length t.files in
      Hashtbl.add t.files name number;
      number

let span t ({ loc_start = first; loc_end = last; _ } : Location.t) : Tree.span =
  if first.pos_cnum < 0 then { file = 0; line = 1; start = 0; stop = 0 }
  else
    let column (position : Lexing.position) = max 0 (position.pos_cnum - first.pos_bol) in
    {
      file = file t first.pos_fname;
      line = max 1 first.pos_lnum;
      start = column first;
      stop = column last;
    }

let files t =
  let names = Array.make (Hashtbl.length t.files) "" in
  Hashtbl.iter (fun name number -> names.(number) <- Utf8.repair name) t.files;
  names
