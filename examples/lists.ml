(* Two ways to reverse a list, and some bounds in more than one size. *)

let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys
let rec rev = function [] -> [] | x :: rest -> append (rev rest) [ x ]

let fast_rev xs =
  let rec onto acc = function [] -> acc | x :: rest -> onto (x :: acc) rest in
  onto [] xs

let rec flatten rows = match rows with [] -> [] | row :: rest -> append row (flatten rest)
let common (xs : int list) ys = List.filter (fun x -> List.exists (fun y -> x = y) ys) xs
let rec last_of step xs = match xs with [] -> None | [ x ] -> Some x | _ -> last_of step (step xs)
