(* Floats and boxed integers where the grammar has none: in records, arrays, cells and closures. *)
type point = { mutable x : float; y : float }
let mean l =
  let total = ref 0. in
  List.iter (fun x -> total := !total +. x) l;
  !total /. float (List.length l)
let mean_inputs () = [| ([1.; 2.; 4.], ()) |]
let move n =
  let p = { x = 0.; y = float n } in
  let trail = ref [] in
  for _ = 1 to n do p.x <- p.x +. p.y; trail := p.x :: !trail done;
  !trail
let move_inputs () = [| (0, ()); (4, ()) |]
let halves n = Array.to_list (Array.map (fun x -> x /. 2.) (Array.init n float))
let halves_inputs () = [| (0, ()); (5, ()); (-1, ()) |]
let sum l = Int64.to_int (List.fold_left (fun a x -> Int64.add a (Int64.of_int x)) 0L l)
let sum_inputs () = [| ([1; 2; 3], ()) |]
let scaled k l = List.map (let k = k *. 2. in fun x -> (k *. x, x)) l
let scaled_inputs () = [| (1.5, [1.; 2.], ()) |]
