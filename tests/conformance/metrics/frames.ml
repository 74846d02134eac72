(* Pending calls, and calls by name. *)

let rec copy = function [] -> [] | x :: rest -> x :: copy rest
(* cost stack = 3 of copy [ 1; 2; 3 ] *)
(* cost calls = 4 of copy [ 1; 2; 3 ] *)

let twice_over xs = copy (copy xs)
(* want twice_over stack = 1 + n *)
(* want twice_over calls = 2 + 2*n *)

let rec again k xs = if k > 0 then (ignore (copy xs); again (k - 1) xs)
(* want again stack = 1 + n *)

let rec slow_reverse = function [] -> [] | x :: rest -> slow_reverse rest @ [ x ]
(* want slow_reverse stack <= 1 + n *)

let fail x = if x > 0 then raise Exit
let deeper x = fail x; x
let rec survive = function [] -> () | x :: rest -> (try ignore (deeper x) with Exit -> ()); survive rest
(* want survive stack = 2 *)
(* cost stack = 2 of survive [ 1; 1; 1; 1 ] *)

let rec guarded = function [] -> () | _ :: rest -> ( try guarded rest with Exit -> ())
(* want guarded stack = n *)

let rec exists p = function [] -> false | x :: rest -> p x || exists p rest
(* want exists stack = 1 *)
(* want exists calls = 2*n *)

let staged x = fail x; fun y -> x + y
let over_applied x = (Sys.opaque_identity staged) x 1
(* want over_applied stack = 2 *)
(* cost stack = 2 of over_applied 0 *)

let delayed xs = Lazy.force (lazy (copy xs))
(* want delayed stack = 1 + n *)
(* cost stack = 3 of delayed [ 1; 2 ] *)

module Store = struct
  let get key = key + 1
end

let forget key = key
let fetch keys = List.map (fun key -> Store.get (forget key) + Store.get key) keys
(* want fetch calls:get = 2*n *)
(* want fetch calls:Store.get,forget = 3*n *)
(* cost calls:Store.get = 4 of fetch [ 1; 2 ] *)

external write : int -> unit = "disk_write"

let save keys = List.iter write keys
(* want save calls:disk_write = n *)
