(* flags --bound lower *)
let visit () = Raml.tick 1.0

let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys
(* want append steps = 3 + 9*n *)
(* want append stack = n *)

let rec rev = function [] -> [] | x :: rest -> append (rev rest) [ x ]
(* want rev steps = 3 + 19/2*n + 9/2*n^2 *)

let rec map f = function [] -> [] | x :: rest -> let y = f x in y :: map f rest
(* want map steps = 3 + 13*n *)
(* want map steps assumes no exception comes from f *)

(* The cheaper branch counts. *)
let rec weigh = function
  | [] -> ()
  | x :: rest -> if x > 0 then (visit (); visit (); visit ()) else visit (); weigh rest
(* want weigh ticks = n *)

(* Each of these can stop at the first element. *)
let rec all = function [] -> true | x :: rest -> visit (); x > 0 && all rest
(* want all ticks = 0 *)
let rec check = function [] -> () | x :: rest -> visit (); if x < 0 then failwith "no"; check rest
(* want check ticks = 0 *)
let rec shares = function [] -> () | x :: rest -> visit (); ignore (10 / x); shares rest
(* want shares ticks = 0 *)
let rec look a = function [] -> () | i :: rest -> visit (); ignore a.(i); look a rest
(* want look ticks = 0 *)
let after_check xs ys = check xs; weigh ys
(* want after_check ticks = 0 *)

(* These cannot. *)
let rec halves = function [] -> () | x :: rest -> visit (); ignore (x / 2); halves rest
(* want halves ticks = n *)
let despite_check xs ys = (try check xs with _ -> ()); weigh ys
(* want despite_check ticks = n *)
let sum a = for i = 0 to Array.length a - 1 do visit (); ignore a.(i) done
(* want sum ticks = n *)
let past_the_end a = for i = 0 to Array.length a - 1 do ignore a.(i - 1); visit () done
(* want past_the_end ticks = 0 *)

let rec last = function [] -> raise Not_found | [ x ] -> x | _ :: rest -> visit (); last rest
(* want last ticks = n - 1 *)

(* A filter may keep nothing. *)
let of_positives xs = weigh (List.filter (fun x -> x > 0) xs)
(* want of_positives ticks = 0 *)
let of_copy xs = weigh (List.rev xs)
(* want of_copy ticks = n *)

let triangle k = for i = 0 to k - 1 do for _ = 0 to i do visit () done done
(* want triangle ticks = n*(n + 1)/2 *)

let rec borrow = function [] -> () | _ :: rest -> Raml.tick 3.0; Raml.tick (-2.0); borrow rest
(* want borrow ticks = n *)

(* A model or a trusted cost is only an upper bound. *)
let trusted (_ : int list) = () [@@raml.assume "ticks <= 100"]
let calls_trusted xs = trusted xs
(* want calls_trusted ticks = 0 *)

let rec forever x = visit (); forever x
(* want forever ticks none *)
let maybe_forced l = Lazy.force l
(* want maybe_forced steps none *)
