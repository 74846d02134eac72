(* How many queries does a program send to a database that bills for each? The code has no ticks:
   queries.toml prices the one function that reaches the network.

     raml-ocaml examples/dynamodb --metric examples/dynamodb/queries.toml *)

module Table = struct
  external request : string -> int -> int -> float option = "dynamodb_get_item"

  let get_item ~student ~course = request "grades" student course
end

exception No_grade of int * int

let grade student course =
  match Table.get_item ~student ~course with
  | Some grade -> grade
  | None -> raise (No_grade (student, course))

let mean grades = List.fold_left ( +. ) 0.0 grades /. float_of_int (List.length grades)
let average courses student = mean (List.map (grade student) courses)
(* want average examples/dynamodb/queries.toml = n *)

let rec quicksort before = function
  | [] -> []
  | pivot :: rest ->
      let earlier, later = List.partition (fun x -> before x pivot) rest in
      quicksort before earlier @ (pivot :: quicksort before later)

(* Each comparison asks for all the grades of two students: n^2 m - n m queries. *)
let rank students courses = quicksort (fun a b -> average courses a >= average courses b) students
(* want rank examples/dynamodb/queries.toml = n^3 - n^2 *)

(* Each grade is fetched once and kept: n m queries. *)
let rank_memoised students courses =
  let fetch student = (student, List.map (fun course -> (course, grade student course)) courses) in
  let kept = List.map fetch students in
  let average student = mean (List.map (fun course -> List.assoc course (List.assoc student kept)) courses) in
  quicksort (fun a b -> average a >= average b) students
(* want rank_memoised examples/dynamodb/queries.toml = n^2 *)
