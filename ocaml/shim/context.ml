type t = {
  env : Type_env.t;
  names : Names.t;
  classes : Classes.t;
  declarations : Declarations.t;
  descriptions : Descriptions.t;
  describes_types : bool;
  attributes : Attributes.t;
  files : (string, int) Hashtbl.t;
  mutable in_generated_code : bool;
}

let file files name =
  match Hashtbl.find_opt files name with
  | Some number -> number
  | None ->
      let number = Hashtbl.length files in
      Hashtbl.add files name number;
      number

let span_in files ({ loc_start = first; loc_end = last; _ } : Location.t) : Tree.span =
  if first.pos_cnum < 0 then { file = 0; line = 1; start = 0; stop = 0 }
  else
    let column (position : Lexing.position) = max 0 (position.pos_cnum - first.pos_bol) in
    {
      file = file files first.pos_fname;
      line = max 1 first.pos_lnum;
      start = column first;
      stop = column last;
    }

let create ~source ~describes_types =
  let env = Type_env.create () in
  let names = Names.create env and files = Hashtbl.create 1 in
  let declarations = Declarations.create env names in
  Hashtbl.add files source 0;
  {
    env;
    names;
    classes = Classes.create env;
    declarations;
    descriptions = Descriptions.create env declarations;
    describes_types;
    attributes = Attributes.create (span_in files);
    files;
    in_generated_code = false;
  }

let span t = span_in t.files

let files t =
  let names = Array.make (Hashtbl.length t.files) "" in
  Hashtbl.iter (fun name number -> names.(number) <- Utf8.repair name) t.files;
  names
