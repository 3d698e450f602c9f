; Optimised input carries attributes and tail calls that a fence makes untrue.

; RUN: %opt -passes='sisd-fence<lower=call;strategy=exact>,verify' -S %s | FileCheck %s

@flag = global i32 0

; CHECK: define internal i32 @peek() {
define internal i32 @peek() memory(read) nosync {
  %seen = load atomic i32, ptr @flag acquire, align 4
  ret i32 %seen
}

; CHECK: define internal i32 @caller() {
; CHECK-NEXT: call i32 @peek(){{$}}
define internal i32 @caller() memory(read) {
  %seen = call i32 @peek() memory(read)
  ret i32 %seen
}

define internal ptr @last(ptr %argument) {
  call i32 @caller()
  ret ptr null
}

; CHECK: define internal ptr @thread(
; CHECK-NEXT: %result = call ptr @last(
; CHECK: call void @__sisd_ssfence()
define internal ptr @thread(ptr %argument) {
  %result = musttail call ptr @last(ptr %argument)
  ret ptr %result
}

define i32 @main() {
  %handle = alloca i64
  call i32 @pthread_create(ptr %handle, ptr null, ptr @thread, ptr null)
  %id = load i64, ptr %handle
  call i32 @pthread_join(i64 %id, ptr null)
  ret i32 0
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)
declare i32 @pthread_join(i64, ptr)
