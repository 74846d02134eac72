(* startBreadth of Table 1 in Hoffmann and Hofmann, "Amortized Resource Analysis with Polynomial
   Potential": it builds a tree from a list, and walks it level by level with a queue. *)

type tree = Leaf | Node of tree * int * tree

let rec insert x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (left, y, right) ->
      Raml.tick 1.0;
      if x < y then Node (insert x left, y, right) else Node (left, y, insert x right)

let rec breadth front back =
  match front with
  | Leaf :: rest -> breadth rest back
  | Node (left, x, right) :: rest ->
      Raml.tick 1.0;
      x :: breadth rest (right :: left :: back)
  | [] -> ( match back with [] -> [] | _ :: _ -> breadth (List.rev back) [])

let start_breadth xs = breadth [ List.fold_right insert xs Leaf ] []
(* want start_breadth ticks = n*(n + 1)/2 *)
