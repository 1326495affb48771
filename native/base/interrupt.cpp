#include "base/interrupt.hpp"

#include "base/error.hpp"

namespace skewsolve {

Interrupt& currentInterrupt() {
  thread_local Interrupt interrupt;
  return interrupt;
}

void checkInterrupt() {
  const Interrupt& interrupt = currentInterrupt();
  const bool flagged = interrupt.flag != nullptr && interrupt.flag->load() != 0;
  const bool late = interrupt.deadline != Interrupt::Clock::time_point::max() &&
                    Interrupt::Clock::now() >= interrupt.deadline;
  if (flagged || late) fail(code::interrupted, "The work was interrupted before it finished.");
}

}  // namespace skewsolve
