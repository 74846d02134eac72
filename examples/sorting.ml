(* Sorting, with one tick for each comparison: try --metric ticks. *)

let before (a : int) b =
  Raml.tick 1.0;
  a <= b

let rec insert x = function
  | y :: rest when not (before x y) -> y :: insert x rest
  | sorted -> x :: sorted

let insertion_sort xs = List.fold_right insert xs []

let rec quicksort = function
  | [] -> []
  | pivot :: rest ->
    let high, low = List.partition (before pivot) rest in
    quicksort low @ (pivot :: quicksort high)

let rec smallest best others = function
  | [] -> (best, others)
  | x :: rest -> if before best x then smallest best (x :: others) rest else smallest x (best :: others) rest

let rec selection_sort = function
  | [] -> []
  | x :: rest ->
    let least, others = smallest x [] rest in
    least :: selection_sort others

let sort_each rows = List.map quicksort rows
let sort_all rows = insertion_sort (List.concat rows)
