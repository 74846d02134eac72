(* User-defined types: a search tree, a rose tree, and syntax with continuations and exceptions. *)

type tree = Leaf | Node of tree * int * tree

let rec add x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (left, y, right) as tree ->
    if x = y then tree else if x < y then Node (add x left, y, right) else Node (left, y, add x right)

let rec elements = function Leaf -> [] | Node (left, x, right) -> elements left @ (x :: elements right)
let distinct xs = elements (List.fold_left (fun tree x -> add x tree) Leaf xs)

type folder = Folder of int * folder list

let rec disk_usage (Folder (size, children)) =
  List.fold_left (fun total child -> total + disk_usage child) size children

let rec sizes (Folder (size, children)) = size :: List.concat (List.map sizes children)

type expr = Number of int | Add of expr * expr | Divide of expr * expr

let rec evaluate expr k =
  match expr with
  | Number n -> k n
  | Add (a, b) -> evaluate a (fun x -> evaluate b (fun y -> k (x + y)))
  | Divide (a, b) -> evaluate a (fun x -> evaluate b (fun y -> k (x / y)))

let value expr = try evaluate expr Option.some with Division_by_zero -> None
