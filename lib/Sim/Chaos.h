//===- Chaos.h - Random delays and cache steps ------------------*- C++ -*-===//
//
// The model lets any L1 fetch, write back or evict any word at any time. A step
// on a word that nobody uses shows nothing, so most are aimed at the word that
// is being accessed: others fetch it just before it is written, and it is, or
// is not, brought up to date just before it is read.
//
// Different bugs need different luck, so each seed first draws a style and its
// rates.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_CHAOS_H
#define SISD_LIB_SIM_CHAOS_H

#include "Caches.h"

namespace sisd::sim {

struct Simulator;

class Chaos {
public:
  explicit Chaos(Simulator &Sim);

  uint64_t startDelay();
  /// Perhaps lets other threads go before an access, or for 0 a library call.
  void delay(uintptr_t Address, bool Writes = false);

  void beforeRead(const Piece &P, const Site &At);
  void beforeWrite(const Piece &P);
  void afterWrite(Line &L, const Piece &P, const Site &At);
  void beforeUpdate(const Piece &P);
  /// Before the `ssfence` of an unlock.
  void beforeRelease();

private:
  enum class Style : uint8_t {
    /// Each step is tossed for by itself.
    Scatter,
    /// The L1s, the LLC and the writer each keep another of a word's values,
    /// and a thread that reads it again gets the next.
    Staircase,
    /// Threads take turns at unlocks. Readers see the LLC, and each write goes
    /// there either at once or late.
    Relay,
  };
  struct Word {
    Block *In = nullptr;
    ByteSet Bytes = 0;
  };
  struct CoreState {
    const uint8_t *LastRead = nullptr;
    Word LastWritten;
    bool WasRefreshed = false;
    bool PausesNext = false;
  };

  CoreState &self();
  ByteSet wordOf(const Piece &P, const Site &At);
  void publish(Block &B, ByteSet Bytes);
  void showNextValue(Line &L, const Piece &P);
  void keepOldValues(const Piece &P);
  void stepAnywhere(const Piece &P);

  Simulator &Sim;
  Style Way = Style::Scatter;
  /// In percent.
  unsigned DelayRate;
  unsigned FetchRate;
  unsigned WriteBackRate;
  unsigned RefreshRate;
  /// After a thread has been shown something new. Most bugs need it to see one
  /// write, and then to miss an earlier one.
  unsigned SecondRefreshRate;
  unsigned StrayRate = 25;
  uint64_t StartSpread;
  uint64_t StartStride;

  std::array<CoreState, 64> Cores{};
  std::array<Word, 16> Recent{};
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_CHAOS_H
