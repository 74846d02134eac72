(* Once the unused pattern is gone, the last two functions are one, and the call is partial. *)
let filtered bag l =
  let f _ = (); fun b -> let { items = _l; count = _n; _ } = b in fun _ -> None in
  List.filter_map (f 1 bag) l
let filtered_inputs () = [| ({ items = []; count = 3; mark = 0 }, [1], ()) |]
