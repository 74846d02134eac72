(* Recursion whose progress is made by a callee, a handler or an option. *)

let visit _ = Raml.tick 1.0
let rec scan = function [] -> () | x :: rest -> visit x; scan rest

let rec by_tail xs = if xs = [] then () else (visit (List.hd xs); by_tail (List.tl xs))
(* want by_tail ticks ~ n on by_tail (up n) *)

let rec suffixes xs = if xs <> [] then (scan xs; suffixes (List.tl xs))
(* want suffixes ticks = n*(n+1)/2 on suffixes (up n) *)

let uncons = function [] -> None | x :: rest -> Some (x, rest)
let rec by_view xs = match uncons xs with None -> () | Some (x, rest) -> visit x; by_view rest
(* want by_view ticks = n on by_view (up n) *)

exception Rest of int list
let rec from_zero = function [] -> () | 0 :: rest -> raise (Rest rest) | x :: rest -> visit x; from_zero rest
let payload xs = try from_zero xs with Rest rest -> scan rest
(* want payload ticks <= n *)

let payload_past_a_division k xs = try ignore (1 / k); from_zero xs with Rest rest -> scan rest
(* want payload_past_a_division ticks <= n *)

type json = Null | Text of string | Items of json list | Fields of (string * json) list

let rec leaves = function
  | Null | Text _ -> visit ()
  | Items items -> List.iter leaves items
  | Fields fields -> List.iter (fun (_, value) -> leaves value) fields
(* want leaves ticks ~ n on leaves (Items (copies n Null)) *)

let rec every_subtree json =
  leaves json;
  match json with
  | Null | Text _ -> ()
  | Items items -> List.iter every_subtree items
  | Fields fields -> List.iter (fun (_, value) -> every_subtree value) fields
(* want every_subtree ticks <= 8*n^2 *)

let filtered_seq xs = List.to_seq xs |> Seq.filter (fun x -> visit x; x > 0) |> Seq.iter visit
(* want filtered_seq ticks = 2*n on filtered_seq (up n) *)

type 'a nest = Flat | Deeper of 'a * ('a * 'a) nest
let rec levels : 'a. 'a nest -> unit = function Flat -> () | Deeper (_, rest) -> visit (); levels rest
(* want levels ticks = n *)
