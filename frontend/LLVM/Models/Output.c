//===- Output.c - Writing to standard output and standard error -----------===//
//
// Output never fails, goes nowhere and passes no fence. What it is given is
// read, and has to be initialised.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"

#include <errno.h>
#include <string.h>
#include <sys/types.h>

// <stdio.h> is left out, since a stream here is just an address.
static const char Streams[2];
void *stdout = (void *)&Streams[0];
void *stderr = (void *)&Streams[1];

void __sisd_check_stream(void *Stream) {
  if (Stream != &Streams[0] && Stream != &Streams[1])
    __sisd_fail("something is written to that is no stream");
}

static void use(const char *Data, size_t Size) {
  for (size_t I = 0; I < Size; ++I)
    if (Data[I])
      continue;
}

int putchar(int C) {
  SISD_CALLS_MALLOC("output");
  return (unsigned char)C;
}

int fputc(int C, void *Stream) {
  SISD_CALLS_MALLOC("output");
  __sisd_check_stream(Stream);
  return (unsigned char)C;
}

int putc(int C, void *Stream) { return fputc(C, Stream); }

int puts(const char *Text) {
  SISD_CALLS_MALLOC("output");
  return strlen(Text) + 1;
}

int fputs(const char *Text, void *Stream) {
  SISD_CALLS_MALLOC("output");
  __sisd_check_stream(Stream);
  (void)strlen(Text);
  return 1;
}

size_t fwrite(const void *Data, size_t Each, size_t Count, void *Stream) {
  SISD_CALLS_MALLOC("output");
  __sisd_check_stream(Stream);
  use(Data, Each * Count);
  return Each == 0 ? 0 : Count;
}

int fflush(void *Stream) {
  if (Stream)
    __sisd_check_stream(Stream);
  return 0;
}

void setbuf(void *Stream, char *Buffer) {
  __sisd_check_stream(Stream);
  if (Buffer)
    __sisd_unsupported("a stream with a buffer of the program's is not "
                       "modelled");
}

int setvbuf(void *Stream, char *Buffer, int Mode, size_t Size) {
  SISD_CALLS_MALLOC("output");
  setbuf(Stream, Buffer);
  return Mode >= 0 && Mode <= 2 ? 0 : -1;
}

/// glibc may open a stream of its own for this, and so change `errno`.
void perror(const char *Text) {
  SISD_CALLS_MALLOC("output");
  if (Text)
    (void)strlen(Text);
  if (__sisd_uses("__errno_location"))
    errno = SISD_SOME_COUNT;
}

ssize_t write(int File, const void *Data, size_t Size) {
  if (File != 1 && File != 2)
    __sisd_unsupported("writing to a file is not modelled");
  use(Data, Size);
  return Size;
}
