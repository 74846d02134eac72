module Identifiers = Set.Make (Int)

module Paths = Set.Make (struct
  type t = Tree.path

  let compare = compare
end)

type frame = { first : int; mutable free : Identifiers.t; mutable values : Paths.t }

type t = {
  env : Type_env.t;
  numbers : (Tree.identifier * Tree.binder) Ident.Tbl.t;
  mutable binders : Tree.binder list;
  mutable count : int;
  mutable frame : frame option;
}

let create env = { env; numbers = Ident.Tbl.create 256; binders = []; count = 0; frame = None }

let bind t ident value_class =
  let binder : Tree.binder =
    { name = Utf8.repair (Ident.name ident); value_class; escapes = false }
  in
  let number = t.count in
  Ident.Tbl.replace t.numbers ident (number, binder);
  t.binders <- binder :: t.binders;
  t.count <- number + 1;
  number

let bound t ident = fst (Ident.Tbl.find t.numbers ident)

let restoring t ident export =
  match Option.bind ident (Ident.Tbl.find_opt t.numbers) with
  | None -> export ()
  | Some outer ->
      let exported = export () in
      Ident.Tbl.replace t.numbers (Option.get ident) outer;
      exported

let rec convert t : Path.t -> Tree.path = function
  | Pident ident when Ident.is_predef ident -> Predefined (Ident.name ident)
  | Pident ident when Ident.persistent ident -> Unit (Utf8.repair (Ident.name ident))
  | Pident ident -> (
      match Ident.Tbl.find_opt t.numbers ident with
      | Some (number, _) -> Local number
      | None -> Unresolved)
  | Pdot (parent, name) -> Member (convert t parent, Utf8.repair name)
  | _ -> Unresolved

let path t (path : Path.t) =
  match path with
  | Pdot (parent, name) when List.for_all Ident.persistent (Path.heads parent) ->
      convert t (Pdot (Type_env.normalize_module t.env parent, name))
  | _ -> convert t path

let rec head : Tree.path -> Tree.path = function
  | Member (parent, _) -> head parent
  | root -> root

(* The runtime library's values are built in, like operators, and count for nothing. *)
let is_free_value frame path =
  match head path with
  | Local number -> number < frame.first
  | Unit ("Raml" | "Rnat" | "Rarray") -> false
  | _ -> true

let note_head frame path =
  match head path with
  | Local number when number < frame.first -> frame.free <- Identifiers.add number frame.free
  | _ -> ()

let use_module t source =
  let path = path t source in
  Option.iter (fun frame -> note_head frame path) t.frame;
  path

let use_value t ~as_cell source =
  let path = use_module t source in
  let captured =
    match t.frame with
    | Some frame when is_free_value frame path ->
        frame.values <- Paths.add path frame.values;
        true
    | _ -> false
  in
  (match (source, path) with
  | Pident ident, Local _ when captured || not as_cell ->
      (snd (Ident.Tbl.find t.numbers ident)).escapes <- true
  | _ -> ());
  path

let closure t export =
  let outer = t.frame in
  let frame = { first = t.count; free = Identifiers.empty; values = Paths.empty } in
  t.frame <- Some frame;
  let exported = export () in
  t.frame <- outer;
  let pass_on outer =
    let free = Identifiers.filter (fun number -> number < outer.first) frame.free in
    outer.free <- Identifiers.union outer.free free;
    outer.values <- Paths.union outer.values (Paths.filter (is_free_value outer) frame.values)
  in
  Option.iter pass_on outer;
  (exported, Array.of_list (Identifiers.elements frame.free), Paths.cardinal frame.values)

let binders t = Array.of_list (List.rev t.binders)

let in_closure t = Option.is_some t.frame
