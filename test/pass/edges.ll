; A fence on an edge runs on that edge alone, however many cases share it.

; RUN: %opt -passes='sisd-fence,verify,sisd-check' -S %s | FileCheck %s

@data = global i32 0
@flag = global i32 0
@other = global i32 0

define ptr @producer(ptr %unused) {
  store atomic i32 1, ptr @data seq_cst, align 4
  store i32 1, ptr @flag
  ret ptr null
}

; Of the three places that cost the same, the way out of the loop is preferred.
; CHECK-LABEL: define i32 @main(
; CHECK:      switch i32 %seen, label %spin [
; CHECK-NEXT:   i32 1, label %[[EDGE:.*]]
; CHECK-NEXT:   i32 2, label %[[EDGE]]
; CHECK:      [[EDGE]]:
; CHECK:        fence acquire, !sisd.fence
; CHECK:        br label %done
define i32 @main() {
entry:
  %handle = alloca i64
  call i32 @pthread_create(ptr %handle, ptr null, ptr @producer, ptr null)
  %skip = load i32, ptr @other
  %skips = icmp ne i32 %skip, 0
  br i1 %skips, label %done, label %spin
spin:
  %seen = load i32, ptr @flag
  switch i32 %seen, label %spin [
    i32 1, label %done
    i32 2, label %done
  ]
done:
  %wanted = phi i32 [ 0, %entry ], [ 1, %spin ], [ 1, %spin ]
  %got = load i32, ptr @data
  %right = icmp eq i32 %got, %wanted
  br i1 %right, label %pass, label %fail
pass:
  ret i32 0
fail:
  call void @abort()
  unreachable
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)
declare void @abort()
