"""An engine connected to ROS: all that a configured selector holds."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from typing import Any

from rclpy.clock import Clock, ClockType

from rmpis_ros.diagnostics.selector_status import NodeState
from rmpis_ros.engine.engine import DISCOVERY, TICK, Engine
from rmpis_ros.engine.planning.jobs import Answer, Job
from rmpis_ros.engine.planning.solver_process import SolverProcess
from rmpis_ros.events import REWOUND, STARTED, HealthChange, LabelChange, Output, SetChange
from rmpis_ros.ros.clock import EngineClock
from rmpis_ros.ros.selector.auditor import Auditor
from rmpis_ros.ros.selector.event_log import EventLog
from rmpis_ros.ros.selector.overload import Overload
from rmpis_ros.ros.selector.publishers import Publishers
from rmpis_ros.ros.subscriptions import Subscriptions
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.routes import Route

_TICKS_TO_A_REPORT = 10
_TICKS_TO_A_PICTURE = 5


class EngineDriver:
    """Feeds the engine, publishes what comes out, and keeps the solver process busy.

    Everything here runs on the executor's one thread. Between `stop` and `start`, messages are
    ignored and nothing is published.
    """

    def __init__(self, node: Any, engine: Engine, diagnostics_topic: str, frame: str) -> None:
        self._node = node
        self.engine = engine
        self.running = False
        self._job: Job | None = None
        self._ticks = 0
        self._has_news = False
        self._log = EventLog(node.get_logger())
        self._auditor = Auditor(node, engine.model, diagnostics_topic)
        with ExitStack() as undo:  # if any step fails, nothing is left behind
            heard = Subscriptions(node, undo, engine.model, diagnostics_topic, self._on_message)
            self._subscriptions = heard
            for lack in heard.lacks:
                node.get_logger().warning(lack)
            self._publish = Publishers(node, undo, engine, diagnostics_topic, frame)
            self._clock = undo.enter_context(closing(EngineClock(node.get_clock())))
            solver = SolverProcess(engine.planner.confusion, self._on_answer_in_thread)
            self._solver = undo.enter_context(closing(solver))
            # On the wall clock, so that reports go on while simulated time stands still.
            steady = Clock(clock_type=ClockType.STEADY_TIME)
            undo.callback(node.destroy_timer, node.create_timer(TICK, self._on_tick, clock=steady))
            self.overload = undo.enter_context(
                closing(Overload(node, heard.statuses, heard.readings))
            )
            self._undo = undo.pop_all()

    def start(self) -> None:
        """Begin afresh, and publish the first set."""
        self.running = True
        self._act(self.engine.start(self._clock.now(), grace=DISCOVERY))
        self._subscriptions.catch_up()
        if self._clock.waiting:
            self._node.get_logger().info("use_sim_time is set: waiting for /clock")

    def stop(self) -> None:
        """Fall silent. The drivers stay switched as they are."""
        if self.running:
            self._publish.withdraw_label()
        self.running = False
        self._log.write()

    def close(self) -> None:
        """Release everything."""
        self.stop()
        self._undo.close()

    def reset(self) -> None:
        """Clear the beliefs."""
        self._act(self.engine.reset(self._clock.now()))
        self._publish.classifications()

    def resolve(self) -> None:
        """Solve again."""
        self._act(self.engine.resolve(self._clock.now()))
        self._keep_solving()

    def configure(self, settings: Mapping[str, object]) -> None:
        """Change settings, or raise `InputError` and change none."""
        outputs = self.engine.configure(**settings)
        if self.running:
            self._act(outputs)
            self._keep_solving()

    def _on_message(self, route: Route, decode: Decode | None, message: Any) -> None:
        self.overload.on_message()
        if self.running and (
            outputs := route.deliver(self.engine, self._clock.now(), message, decode)
        ):
            self._act(outputs)

    def _on_tick(self) -> None:
        self.overload.on_tick()
        if not self.running:
            return
        self._act(self.engine.tick(self._clock.now()), announce=False)
        if self._job is None and not self.engine.planner.settled:
            self._keep_solving()
        self._publish.classifications()
        self._ticks += 1
        if self._ticks % _TICKS_TO_A_REPORT == 0:
            self._auditor.audit(self._clock.now(), self.engine.snapshot())
        if self._has_news or self._ticks % _TICKS_TO_A_REPORT == 0:
            self._publish.own_status(
                NodeState(
                    self._clock.waiting,
                    bool(self.overload.hidden),
                    self._solver.restarts,
                    tuple(self._auditor.grave),
                )
            )
        if self._has_news or self._ticks % _TICKS_TO_A_PICTURE == 0:
            self._publish.markers()
        self._has_news = False
        self._log.write()

    def _on_answer_in_thread(self, job: Job, answer: Answer) -> None:
        executor = self._node.executor
        if executor is not None:
            executor.create_task(self._on_answer, job, answer)

    def _on_answer(self, job: Job, answer: Answer) -> None:
        if job is not self._job:
            return
        self._job = None
        if self.running:
            self._has_news |= not job.loss
            self._act(self.engine.answer(self._clock.now(), job, answer))
            self._keep_solving()

    def _act(self, outputs: list[Output], announce: bool = True) -> None:
        """Publish what the engine put out. A new set goes first, as a failover is waiting."""
        selected, relabelled, news = None, False, False
        for output in outputs:
            if isinstance(output, LabelChange):
                relabelled |= output.new_label
            elif isinstance(output, SetChange | HealthChange):
                self._log.note(output)
                news = True
                if isinstance(output, SetChange):
                    selected = output.selected  # only the last is sure to hold no failed sensor
                    if output.reason in (STARTED, REWOUND):
                        self._auditor.start(output.time)
        if selected is not None:
            self._publish.active_set(selected)
            relabelled |= not selected
        if relabelled and announce:
            self._publish.announce_label()
        if news:
            self._has_news = True
            self._keep_solving()

    def _keep_solving(self) -> None:
        planner = self.engine.planner
        if self._job is None or planner.overtaken(self._job):
            self._job = planner.next_job()
            if self._job is not None:
                self._solver.submit(self._job)
