(* Programs on natural numbers and arrays, after Table 1 of Hoffmann and Shao, Type-Based Amortized
   Resource Analysis with Integers and Arrays (2014). The elements of an array carry no sizes, so
   a matrix comes with its dimensions. *)

let one = Rnat.succ Rnat.zero

(* Applies [f] to 0, 1 and so on, up to [count] - 1. *)
let rec below count f = Rnat.ifz count (fun () -> ()) (fun last -> below last f; f last)

(* Euclid's algorithm, with remainders. *)
let rec gcd a b =
  Rnat.ifz b (fun () -> a) (fun _ ->
      let _, remainder, b = Rnat.div_mod a b in
      gcd b remainder)
(* want gcd steps ~ 10*n *)

(* Rows 0 to [last] of Pascal's triangle. *)
let pascal last =
  let rows = Rarray.make (Rnat.succ last) (Rarray.make one 1) in
  below last (fun i ->
      let above = Rarray.get rows i and row = Rarray.make (Rnat.succ (Rnat.succ i)) 1 in
      below i (fun j ->
          let next = Rnat.succ j in
          Rarray.set row next (Rarray.get above j + Rarray.get above next));
      Rarray.set rows (Rnat.succ i) row);
  rows
(* want pascal steps ~ 15*n^2 *)

(* The distances from [source] in a graph that is given as a matrix, where 0 means no edge. *)
let dijkstra weights source =
  let count = Rarray.length weights in
  let distance = Rarray.make count max_int and settled = Rarray.make count false in
  let rec nearest candidates best =
    Rnat.ifz candidates (fun () -> best) (fun v ->
        let is_nearer =
          Rarray.get settled best || Rarray.get distance v < Rarray.get distance best
        in
        nearest v (if is_nearer && not (Rarray.get settled v) then v else best))
  in
  Rarray.set distance source 0;
  below count (fun _ ->
      let u = nearest count Rnat.zero in
      let here = Rarray.get distance u in
      Rarray.set settled u true;
      below count (fun v ->
          let weight = Rarray.get (Rarray.get weights u) v in
          if weight > 0 && here < Rarray.get distance v - weight then
            Rarray.set distance v (here + weight)));
  distance
(* want dijkstra steps ~ 60*n^2 *)

let swap cells i j =
  let kept = Rarray.get cells i in
  Rarray.set cells i (Rarray.get cells j);
  Rarray.set cells j kept

(* From [first] on there are [small] cells below the pivot, [large] others, and [unseen] more. *)
let rec partition cells (pivot : int) first small large unseen =
  Rnat.ifz unseen (fun () -> (small, large)) (fun unseen ->
      let border = Rnat.add first small in
      let next = Rnat.add border large in
      if Rarray.get cells next < pivot then (
        swap cells border next;
        partition cells pivot first (Rnat.succ small) large unseen)
      else partition cells pivot first small (Rnat.succ large) unseen)

(* Sorts [count] cells in place, from [first] on. *)
let rec quicksort cells first count =
  Rnat.ifz count (fun () -> ()) (fun others ->
      let pivot = Rarray.get cells first in
      let small, large = partition cells pivot (Rnat.succ first) Rnat.zero Rnat.zero others in
      let middle = Rnat.add first small in
      swap cells first middle;
      quicksort cells first small;
      quicksort cells (Rnat.succ middle) large)
(* want quicksort steps ~ 10*n^2 *)

(* Cuts an array into blocks of [size] cells and a remainder, and sorts each. *)
let block_sort cells size =
  let blocks, remainder, size = Rnat.div_mod (Rarray.length cells) size in
  below blocks (fun block -> quicksort cells (Rnat.mult block size) size);
  quicksort cells (Rnat.mult blocks size) remainder
(* want block_sort steps ~ 20*n^2 *)

(* A matrix is its rows, how many there are, and their length. *)
let tabulate height width entry =
  let rows = Rarray.make height (Rarray.make Rnat.zero 0) in
  below height (fun i ->
      let row = Rarray.make width 0 in
      below width (fun j -> Rarray.set row j (entry i j));
      Rarray.set rows i row);
  (rows, height, width)

let at rows i j = Rarray.get (Rarray.get rows i) j

let multiply (left, height, _) (right, inner, width) =
  let rec dot i j k total =
    Rnat.ifz k (fun () -> total) (fun k -> dot i j k (total + (at left i k * at right k j)))
  in
  tabulate height width (fun i j -> dot i j inner 0)
(* want multiply steps ~ 30*n^3 *)

let rec multiply_all matrices product =
  match matrices with [] -> product | next :: rest -> multiply_all rest (multiply product next)
(* want multiply_all steps ~ 30*n^4 *)

(* Multiplies, lays the product out in one array, and sorts that. *)
let sorted_product left right =
  let rows, height, width = multiply left right in
  let count = Rnat.mult height width in
  let cells = Rarray.make count 0 in
  below height (fun i ->
      below width (fun j -> Rarray.set cells (Rnat.add (Rnat.mult i width) j) (at rows i j)));
  quicksort cells Rnat.zero count;
  cells
(* want sorted_product steps ~ 10*n^4 *)
