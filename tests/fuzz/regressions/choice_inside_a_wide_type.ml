(* The nodes under a type with many constructors are counted together. A cell that matters only for
   the constructor of its element still counts as a cell. *)
type wide = A | B | C | D | E | F | G | H of int option list | I of wide * wide
let rec pairs = function [] -> () | None :: t -> pairs t | Some _ :: t -> walk t; pairs t
let rec visit = function H l -> pairs l | I (a, b) -> visit a; visit b | _ -> ()
let visit_inputs () = [| (H (List.init 40 Option.some), ()) |]
