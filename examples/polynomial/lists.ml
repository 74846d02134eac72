(* The list programs of Table 1 in Hoffmann and Hofmann, "Amortized Resource Analysis with
   Polynomial Potential". Each has that table's degree, and the last two are products. *)

let step () = Raml.tick 1.0

let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys

(* The two sorts take their argument apart for good, so they reuse its cells. *)
let rec split (pivot : int) xs =
  match[@raml.free] xs with
  | [] -> ([], [])
  | x :: rest ->
      step ();
      let low, high = split pivot rest in
      if x < pivot then (x :: low, high) else (low, x :: high)

let rec glue xs ys = match[@raml.free] xs with [] -> ys | x :: rest -> x :: glue rest ys

let rec quicksort xs =
  match[@raml.free] xs with
  | [] -> []
  | pivot :: rest ->
      let low, high = split pivot rest in
      glue (quicksort low) (pivot :: quicksort high)
(* want quicksort ticks = n*(n - 1)/2 *)

let rec insert (x : int) ys =
  match[@raml.free] ys with
  | [] -> [ x ]
  | y :: rest ->
      step ();
      if x <= y then x :: y :: rest else y :: insert x rest

let rec insertionsort xs =
  match[@raml.free] xs with [] -> [] | x :: rest -> insert x (insertionsort rest)
(* want insertionsort ticks = n*(n - 1)/2 *)

let rec halve = function
  | x :: y :: rest ->
      let left, right = halve rest in
      (x :: left, y :: right)
  | short -> (short, [])

let rec merge (xs : int list) ys =
  match (xs, ys) with
  | [], rest | rest, [] -> rest
  | x :: xs', y :: ys' ->
      step ();
      if x <= y then x :: merge xs' ys else y :: merge xs ys'

let rec mergesort xs =
  match xs with
  | [] | [ _ ] -> xs
  | _ :: _ :: _ ->
      let left, right = halve xs in
      merge (mergesort left) (mergesort right)
(* want mergesort ticks <= n^2 *)

let rec attach x = function
  | [] -> []
  | y :: rest ->
      step ();
      (x, y) :: attach x rest

let rec pairs = function [] -> [] | x :: rest -> append (attach x rest) (pairs rest)
(* want pairs ticks = n*(n - 1)/2 *)

let rec triples = function [] -> [] | x :: rest -> append (attach x (pairs rest)) (triples rest)
(* want triples ticks = n*(n - 1)*(n - 2)/3 *)

let rec quadruples = function
  | [] -> []
  | x :: rest -> append (attach x (triples rest)) (quadruples rest)
(* want quadruples ticks = n*(n - 1)*(n - 2)*(n - 3)/8 *)

let rec sift p = function
  | [] -> []
  | x :: rest ->
      step ();
      if x mod p = 0 then sift p rest else x :: sift p rest

let rec eratos = function [] -> [] | p :: rest -> p :: eratos (sift p rest)
(* want eratos ticks = n*(n - 1)/2 *)

let rec scale k = function
  | [] -> []
  | x :: rest ->
      step ();
      (k * x) :: scale k rest

let rec dyade xs ys = match xs with [] -> [] | x :: rest -> scale x ys :: dyade rest ys
(* want dyade ticks = n*n *)

(* The length of the longest common subsequence, one row of the table at a time. *)
let first = function [] -> 0 | x :: _ -> x

let rec row (x : int) ys below =
  match (ys, below) with
  | y :: ys', here :: below' ->
      step ();
      let right = row x ys' below' in
      (if x = y then 1 + first below' else max here (first right)) :: right
  | _ -> []

let rec table xs ys =
  match xs with [] -> List.map (fun _ -> 0) ys | x :: rest -> row x ys (table rest ys)

let lcs xs ys = first (table xs ys)
(* want lcs ticks = n*n *)
