// The processes of an MPI job. Every wait also listens for an alarm, so that a rank that fails or
// exits cannot leave the others waiting for ever.
#pragma once

#include <mpi.h>

#include <vector>

#include "base/memory.hpp"

namespace skewsolve::mpi {

/// So many items for, or from, a rank. A list of these cuts an array into consecutive messages.
struct Message {
  Index rank;
  Index count;
};
using Messages = std::vector<Message>;

Size itemsIn(const Messages& messages);

/// Why a rank comes to a roll call, in falling precedence.
enum class Cause { failed, exiting, alarmed };

struct RollCall {
  /// The first cause given, and the lowest rank that gave it.
  Cause cause;
  int rank;
  bool isUnanimous;
};

class World {
 public:
  /// Starts MPI on the first call. Throws if that MPI does not allow a process to have threads.
  static World& instance();

  int rank() const { return rank_; }
  int size() const { return size_; }

  /// One all-reduce, in place, of the values and of one more number, which is returned.
  double reduce(MPI_Op op, double* values, Size count, double passenger = 0);

  /// Starts sending a copy of the data, and receiving. One exchange can be under way at a time.
  void startExchange(const void* data, Size itemBytes, const Messages& outgoing,
                     const Messages& incoming);
  void finishExchange(void* into, Size bytes);

  /// The messages that the others have for this rank.
  Messages incomingFor(const Messages& outgoing);

  template <class T>
  Array<T> exchange(const Array<T>& items, const Messages& outgoing, const Messages& incoming) {
    Array<T> received(itemsIn(incoming));
    startExchange(items.data(), sizeof(T), outgoing, incoming);
    finishExchange(received.data(), received.size() * sizeof(T));
    return received;
  }

  /// Alarms the other ranks, and waits until all have come. Whatever any of them left under way is
  /// then brought to an end, so that communication can start afresh or MPI can be finalized.
  RollCall callRoll(Cause cause);

  void finalize();

 private:
  /// The operation under way, with the memory that MPI may touch until it ends.
  struct Operation {
    std::vector<MPI_Request> requests;
    /// The senders of the first requests, which are receives.
    std::vector<int> sources;
    RawArray<double> outbox;
    RawArray<double> inbox;
    Size incomingBytes = 0;
  };

  /// Enough of a collective operation for a rank that never reached it to join in.
  enum class Kind { sum, maximum, allToAll };
  struct Collective {
    Kind kind = Kind::sum;
    int count = 0;
  };

  World();
  void begin();
  void wait();
  void post(Collective collective, double* outbox, double* inbox);
  void listenForAlarm();
  void endMessages();
  void endOperations();

  int rank_ = 0;
  int size_ = 1;
  bool isFinalized_ = false;
  bool allowsThreads_ = false;
  MPI_Comm data_ = MPI_COMM_NULL;
  /// For alarms and roll calls only, so that nothing on it is ever left unfinished.
  MPI_Comm control_ = MPI_COMM_NULL;
  Operation current_;
  /// Since the last roll call: the sends and the receives posted for each rank, and the
  /// collectives.
  std::vector<Size> sentTo_;
  std::vector<Size> awaitedFrom_;
  Size collectivesBegun_ = 0;
  Collective latest_;
  Size reductionsDone_ = 0;
  /// Null once the alarm has come. It says how many reductions its sender had finished.
  MPI_Request alarm_ = MPI_REQUEST_NULL;
  Size alarmedAfter_ = 0;
};

}  // namespace skewsolve::mpi
