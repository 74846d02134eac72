(* Modules of the standard library that the grammar does not call. *)
module Ints = Set.Make (Int)
let distinct l = walk (Ints.elements (List.fold_left (fun s x -> Ints.add x s) Ints.empty l))
let distinct_inputs () = [| ([], ()); ([1; 2; 3; 4; 5; 6; 2], ()) |]
let sorted l = List.sort (fun a b -> Raml.tick 1.; a - b) l
let sorted_inputs () = [| ([2; 1], ()); ([3; 1; 2], ()); ([5; 1; 7; 3; 6; 2; 8; 4], ()) |]
let counted l =
  let table = Hashtbl.create 1 in
  List.iter (fun x -> Hashtbl.replace table x x) l;
  Hashtbl.length table
let counted_inputs () = [| (List.init 40 Fun.id, ()) |]
let joined l =
  let buffer = Buffer.create 1 in
  List.iter (Buffer.add_string buffer) l;
  Buffer.contents buffer
let joined_inputs () = [| (["ab"; "cdefghijk"; ""], ()) |]
let words text = walk (String.split_on_char ' ' text)
let words_inputs () = [| ("", ()); ("   ", ()); ("a b", ()) |]
let evens l = Seq.iter (fun _ -> Raml.tick 1.) (Seq.filter (fun x -> x mod 2 = 0) (List.to_seq l))
let evens_inputs () = [| ([2; 4; 5; 6], ()) |]
let guarded l = Fun.protect ~finally:(fun () -> walk l) (fun () -> List.hd l)
let guarded_inputs () = [| ([], ()); ([1; 2], ()) |]
