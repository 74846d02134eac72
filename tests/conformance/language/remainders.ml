(* Recursions that go on with what another recursion leaves of each element. *)

let visit _ = Raml.tick 1.0

let rec first_column = function
  | (x :: row) :: rows ->
    visit x;
    let column, rest = first_column rows in
    (x :: column, row :: rest)
  | _ -> ([], [])

let rec transpose rows =
  match first_column rows with
  | _, [] -> []
  | column, rest -> column :: transpose rest
(* want transpose ticks = n^2 on transpose (copies n (up n)) *)

let rec by_maps = function
  | [] | [] :: _ -> []
  | rows -> List.map (fun row -> visit row; List.hd row) rows :: by_maps (List.map List.tl rows)
(* want by_maps ticks <= n^2 + n *)
(* want by_maps ticks >= n^2 on by_maps (copies n (up n)) *)

type tree = Leaf | Node of tree * tree

let rec children = function
  | [] -> []
  | Leaf :: rest -> children rest
  | Node (left, right) :: rest -> visit (); left :: right :: children rest

let rec levels trees = match trees with [] -> () | _ -> levels (children trees)
let by_levels tree = levels [ tree ]
(* want by_levels ticks = n *)
(* want by_levels steps ~ 20*n *)

(* An empty row stays, so these never end. *)
let rec shorten = function
  | [] -> []
  | [] :: rows -> [] :: shorten rows
  | (_ :: row) :: rows -> row :: shorten rows

let rec stuck rows = match rows with [] -> () | _ -> visit (); stuck (shorten rows)
(* want stuck ticks none *)

let rec regrow rows = match rows with [] -> () | _ -> visit (); regrow (List.map (fun row -> 0 :: List.tl row) rows)
(* want regrow ticks none *)
