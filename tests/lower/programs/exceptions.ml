let show v = print_int v; print_char ' '

exception Stop of int
exception Halt = Stop
exception Detailed of { code : int; mutable seen : bool }

let () = show (try raise (Halt 1) with Stop v -> v)
let () = show (try try 1 / 0 with Not_found -> 0 with Division_by_zero -> 2)
let () = show (try [| 1 |].(3) with Invalid_argument text -> String.length text)
let () = show (try raise (Detailed { code = 4; seen = false }) with Detailed d -> d.seen <- true; d.code)
let () = show (try assert (1 > 2); 0 with Assert_failure (_, line, _) -> line)
let () = show (try failwith "ab" with Failure "a" -> 1 | Failure _ when false -> 2 | e when e <> Exit -> 3)

(* The handler of a match covers only the scrutinee. *)
let find key = match List.assoc_opt key [ (1, 2) ] with Some 2 -> raise Exit | Some _ | None | exception Exit -> 0
let () = show (find 5); show (try find 1 with Exit -> 6)

let () = let count = ref 0 in (try while true do incr count; if !count = 7 then raise Exit done with Exit -> ()); show !count
let () = try Fun.protect ~finally:(fun () -> show 8) (fun () -> raise Not_found) with Not_found -> show 9

let first_even items =
  let exception Found of int in
  try List.iter (fun v -> if v mod 2 = 0 then raise (Found v)) items; 0 with Not_found -> 1 | Found v -> v
let () = show (first_even [ 1; 10; 12 ])

module Thrower () = struct exception Own let throw () = raise Own end
module One = Thrower ()
module Two = Thrower ()
let () = show (try One.throw () with Two.Own -> 0 | One.Own -> 11)

module Catcher (E : sig exception E end) = struct let catch f = try f () with E.E -> 12 | Exit -> 0 end
module Same = Catcher (struct exception E = Exit end)
let () = show (Same.catch (fun () -> raise Exit))

type shape = ..
type shape += Square of int | Dot
let () = show (match Square 13 with Dot -> 0 | Square v -> v | _ -> 1)
