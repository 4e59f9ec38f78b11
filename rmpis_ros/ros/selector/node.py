"""The selector node: its lifecycle and its services. The work is the engine's."""

import traceback
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from std_srvs.srv import Trigger

from rmpis_ros.engine.engine import Engine
from rmpis_ros.errors import InputError, printable
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.ros_names import NODE_NAME
from rmpis_ros.model.shipped import config_folder, locate
from rmpis_ros.ros import process
from rmpis_ros.ros.selector.engine_driver import EngineDriver
from rmpis_ros.ros.selector.parameters import Parameters


class Selector(LifecycleNode):
    """Configuring reads the model and connects; each activation starts afresh."""

    def __init__(self) -> None:
        self._driver: EngineDriver | None = None
        super().__init__(NODE_NAME)
        self._chosen = Parameters(self)
        for service in self.services:
            if service.srv_name.endswith("/change_state"):
                service.callback = partial(self._always_reply, service.callback)
        self.create_service(Trigger, "~/reset", partial(self._serve, EngineDriver.reset, "cleared"))
        self.create_service(
            Trigger, "~/resolve", partial(self._serve, EngineDriver.resolve, "solving")
        )

    @property
    def subscriptions(self) -> Iterator[Any]:
        """Those that the executor is to serve. `overload` says why some may be left out."""
        hidden = self._driver.overload.hidden if self._driver else ()
        return (each for each in super().subscriptions if each not in hidden)

    def autostart(self) -> None:
        """Configure and activate, unless that is left to a lifecycle manager."""
        if self._chosen.wiring["autostart"]:
            for transition in (self.trigger_configure, self.trigger_activate):
                if transition() != TransitionCallbackReturn.SUCCESS:
                    raise InputError("the selector could not start; the cause is logged above")

    def on_configure(self, state: Any) -> Any:
        """Read the model, and make the topics and the solver process."""
        return self._attempt(self._connect)

    def on_activate(self, state: Any) -> Any:
        """Publish a set, and begin to listen."""
        return self._attempt(self._connected().start)

    def on_deactivate(self, state: Any) -> Any:
        """Stop listening and publishing."""
        return self._attempt(self._connected().stop)

    def on_cleanup(self, state: Any) -> Any:
        """Release all that configuring made."""
        return self._attempt(self._disconnect)

    on_shutdown = on_error = on_cleanup

    def destroy_node(self) -> None:
        """End the solver process along with the node."""
        self._disconnect()
        super().destroy_node()

    def _attempt(self, transition: Callable[[], object]) -> Any:
        """rclpy would swallow a transition's exception without a word."""
        try:
            transition()
        except InputError as error:
            self.get_logger().error(printable(str(error)))
            return TransitionCallbackReturn.FAILURE
        except Exception:
            self.get_logger().fatal(traceback.format_exc())
            return TransitionCallbackReturn.ERROR
        return TransitionCallbackReturn.SUCCESS

    def _always_reply(self, change_state: Any, request: Any, response: Any) -> Any:
        """Older rclpy raises at a transition that the state forbids, and never answers."""
        try:
            return change_state(request, response)
        except RuntimeError as error:
            self.get_logger().error(f"transition refused: {error}")
            response.success = False
            return response

    def _connected(self) -> EngineDriver:
        assert self._driver is not None, "the lifecycle allows this only after configure"
        return self._driver

    def _connect(self) -> None:
        wiring = self._chosen.wiring
        if wiring["model"] is None:
            raise InputError("model: not set; give the parameter the path of a model file")
        path = locate(wiring["model"])
        model = load_model(path)
        if wiring["model"].isidentifier() and path.parent == config_folder():
            self.get_logger().info(
                f"this is the example model {path.stem!r}; for your own robot, set `model` "
                "to the path of its model file"
            )
        for notice in model.notices:
            self.get_logger().warning(printable(notice))
        engine = Engine(model, background=True, **self._chosen.overrides)
        try:
            driver = EngineDriver(self, engine, wiring["diagnostics_topic"], wiring["marker_frame"])
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        self._driver, self._chosen.apply = driver, driver.configure
        self._chosen.show(engine.planner.settings)

    def _disconnect(self) -> None:
        if self._driver is not None:
            driver, self._driver, self._chosen.apply = self._driver, None, None
            driver.close()

    def _serve(
        self, action: Callable[[EngineDriver], None], done: str, request: Any, response: Any
    ) -> Any:
        if self._driver is None or not self._driver.running:
            response.success, response.message = False, "the selector is not active"
        else:
            action(self._driver)
            response.success, response.message = True, done
        return response


def main() -> int:
    """Run the selector until a signal comes."""
    return process.run(Selector, Selector.autostart)
