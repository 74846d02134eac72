let say = print_endline
let () = at_exit (fun () -> say "registered first")
let () = at_exit (fun () -> say "registered second")

(* A counter stops at the last integer. *)
let () = for i = max_int - 1 to max_int do say (string_of_int i) done
let () = for i = min_int + 1 downto min_int do say (string_of_int i) done

(* Each run of a declaration makes another exception. *)
let rec catcher depth inner =
  let exception Mine of int in
  if depth = 0 then try inner () with Mine _ -> "inner"
  else try catcher 0 (fun () -> raise (Mine depth)) with Mine n -> "outer " ^ string_of_int n

let recogniser () =
  let module M = struct exception Mark exception Other = Mark end in
  (M.Mark, (fun e -> e = M.Mark), function M.Other -> true | _ -> false)

let () =
  say (catcher 1 (fun () -> ""));
  let mine, equals, matches = recogniser () and theirs, _, _ = recogniser () in
  Printf.printf "%b %b %b %b\n" (equals mine) (equals theirs) (matches mine) (matches theirs)

let rec circular = lazy (Lazy.force circular + 1)
let () = try print_int (Lazy.force circular) with Lazy.Undefined -> say "undefined"

let outer () =
  let inner () = __FUNCTION__ in
  [ __FUNCTION__; inner (); Sys.opaque_identity (fun () -> __FUNCTION__) () ]

let within path = List.filter (fun name -> name <> "Corners") (String.split_on_char '.' path)
let () = List.iter (fun path -> say (String.concat "." (within path))) (outer ())

type wrapped = Wrapped of int [@@unboxed]

let () =
  let (Wrapped n) = Obj.magic 4 in
  say (string_of_int (n + Obj.magic (Wrapped 3)))

module type Shape = sig
  val sides : int
  module Name : sig val show : unit -> string end
end

let polygon sides : (module Shape) =
  (module struct
    let unlisted = sides * 2
    let sides = unlisted / 2
    module Name = struct let show () = string_of_int sides ^ "-gon" end
  end)

let describe (module S : Shape) = List.iter (fun () -> say (S.Name.show ())) [ () ]

module Chosen = (val polygon (if Sys.opaque_identity true then 5 else 6))

let () = describe (polygon 3); describe (module Chosen); say (string_of_int Chosen.sides)
let () = say (Filename.basename "a/b.ml")
