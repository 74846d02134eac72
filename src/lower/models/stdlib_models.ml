(* Models of Stdlib functions. A model never runs in the place of its function. It takes the same
   arguments, costs at least as much, and to the analysis its result can have any sizes that the
   function's can. *)

external fill : bytes -> int -> int -> char -> unit = "caml_fill_bytes"
external create : int -> string = "caml_create_bytes"

(* True when it runs, so that a test sees the dearest path. The analysis follows both branches. *)
let maybe = Sys.opaque_identity true
let scratch = Bytes.create 256

(* The costs of the real function's bookkeeping. *)
let take_steps count = fill scratch 0 count ' '
let take_cells count = ignore (Array.make count ())

(* A merge sort compares two elements at most once, with the earlier on the left. *)
let rec compare_with cmp x = function
  | [] -> ()
  | y :: rest ->
      if maybe then ignore (cmp x y : int);
      compare_with cmp x rest

let rec compare_pairs cmp = function
  | [] -> ()
  | x :: rest ->
      take_steps 30;
      take_cells 6;
      compare_with cmp x rest;
      compare_pairs cmp rest

let rec put_back passed list = match passed with [] -> list | y :: rest -> put_back rest (y :: list)

let rec place x passed = function
  | y :: rest when maybe -> place x (y :: passed) rest
  | list -> put_back passed (x :: list)

(* Some of the elements, in any order. *)
let rec shuffle placed = function
  | [] -> placed
  | x :: rest -> shuffle (if maybe then place x [] placed else placed) rest

let list_sort cmp list =
  take_steps 20;
  take_cells 30;
  compare_pairs cmp list;
  shuffle [] list

(* The heap sort and the merge sort of an array both make fewer than n * n comparisons. *)
let compare_at cmp array i j =
  if maybe then ignore (cmp (Array.unsafe_get array i) (Array.unsafe_get array j) > 0)

let array_sort cmp array =
  take_steps 40;
  take_cells 50;
  let last = Array.length array - 1 in
  for i = 0 to last do
    take_steps 200;
    take_cells 24;
    for j = 0 to last do compare_at cmp array i j done
  done

(* Each level of a merge sort halves a length, so the stack stays shallow whatever the length. *)
let rec below frames run = if frames > 0 then Sys.opaque_identity (below (frames - 1) run) else run ()

let list_sort_frames cmp list =
  below 62 (fun () -> compare_pairs cmp list);
  shuffle [] list

let array_sort_frames cmp array = below 62 (fun () -> array_sort cmp array)

let rec joined_length separator = function
  | [] -> 0
  | text :: rest ->
      let more = String.length separator + String.length text in
      take_steps 50;
      take_steps more;
      more + joined_length separator rest

let concat separator = function
  | [] -> take_steps 8; ""
  | first :: rest ->
      take_steps 50;
      take_steps (String.length first);
      create (String.length first + joined_length separator rest)

(* A text that is being cut up is a list with one mark for each character. *)
let rec marks found count = if count > 0 then marks (() :: found) (count - 1) else found
let rec count total = function [] -> total | () :: rest -> count (total + 1) rest
let text_of marks = create (count 0 marks)

let rec pieces found current rest =
  take_steps 70;
  match rest with
  | [] -> text_of current :: found
  | () :: rest ->
      if maybe then pieces (text_of current :: found) [] rest else pieces found (() :: current) rest

let split_on_char (_ : char) text =
  take_cells 4;
  pieces [] [] (marks [] (String.length text))

let rec some kept = function
  | [] -> kept
  | () :: rest -> take_steps 10; some (if maybe then () :: kept else kept) rest

(* A text of any length up to [most]. *)
let up_to most =
  take_steps 150;
  take_cells 12;
  text_of (some [] (marks [] most))

let trim text = up_to (String.length text)
let escaped text = up_to (4 * String.length text)
