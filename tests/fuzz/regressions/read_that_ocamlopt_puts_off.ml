(* ocamlopt reads [! rows] after the assignment, and so folds over one more row. *)
let walk given =
  let rows = ref given in
  List.fold_left (fun kept -> (fun _ _ -> kept) []) (rows := [] :: ! rows) (! rows);
  ! rows
let walk_inputs () = [| ([[0; 2]; [3]], ()) |]
