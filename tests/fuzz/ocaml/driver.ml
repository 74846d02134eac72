(* Prints one line for each run: its ticks, the words that it allocated, and its outcome. *)

(* A value that shares its parts can have exponentially many, so only the first are shown. *)
let parts_left = ref 0

let rec print value =
  decr parts_left;
  if !parts_left < 0 then print_char '_'
  else if Obj.is_int value then print_int (Obj.obj value)
  else if Obj.tag value = Obj.string_tag then
    let bytes = List.of_seq (String.to_seq (Obj.obj value)) in
    print_string ("'" ^ String.concat "." (List.map (fun c -> string_of_int (Char.code c)) bytes))
  else if Obj.tag value = Obj.double_tag then
    let x : float = Obj.obj value in
    if x <> x then print_string "nan" else Printf.printf "%Lx" (Int64.bits_of_float x)
  else begin
    Printf.printf "(%d" (Obj.tag value);
    for at = 0 to Obj.size value - 1 do
      print_char ' ';
      print (Obj.field value at)
    done;
    print_char ')'
  end

let words () =
  let minor, promoted, major = Gc.counters () in
  truncate (minor +. major -. promoted)

let[@inline never] measured thunk =
  Raml.in_use := 0;
  Raml.peak := 0;
  let before = words () in
  match thunk () with
  | value -> let after = words () in (after - before, Ok (Obj.repr value))
  | exception raised -> let after = words () in (after - before, Error raised)

let run thunk =
  let overhead, _ = measured ignore in
  let allocated, outcome = measured thunk in
  Printf.printf "%d/1000 %d " !Raml.peak (allocated - overhead);
  (match outcome with
  | Ok value -> parts_left := 5000; print value
  | Error raised ->
    print_string (List.hd (List.rev (String.split_on_char '.' (Printexc.exn_slot_name raised)))));
  print_char '\n'

(* [inputs ()] is an array of tuples, each with a final [()]. *)
let runs (f, inputs, positions) =
  positions |> List.iter @@ fun position ->
  let tuple = (Obj.obj inputs () : Obj.t array).(position) in
  let x at = Obj.field tuple at in
  run (fun () ->
      match Obj.size tuple - 1 with
      | 1 -> (Obj.obj f : _ -> Obj.t) (x 0)
      | 2 -> (Obj.obj f : _ -> _ -> Obj.t) (x 0) (x 1)
      | 3 -> (Obj.obj f : _ -> _ -> _ -> Obj.t) (x 0) (x 1) (x 2)
      | _ -> invalid_arg "more than three parameters")
