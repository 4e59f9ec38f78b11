"""A bag as messages for a live selector."""

from collections.abc import Callable, Iterator, Mapping

from rmpis_ros.bags.bag import Bag
from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.bags.records import Channel
from rmpis_ros.model.field_types import Fields
from rmpis_ros.sources.routes import Route


class BagMessages:
    """The messages of some channels, fit to publish. It can be iterated again and again."""

    def __init__(
        self,
        bag: Bag,
        routes: Mapping[Channel, Route],
        local_fields: Callable[[str], dict[str, list[str]]],
    ) -> None:
        """`local_fields` gives the field names, in this ROS, of a type and those within it."""
        self._bag = bag
        self._tags = {
            channel: (
                route.topic,
                Decoder(route.type, channel.definition),
                local_fields(route.type),
            )
            for channel, route in routes.items()
        }

    def __iter__(self) -> Iterator[tuple[int, str, bytes | Fields]]:
        for stamp, (topic, decoder, local), raw in self._bag.messages(self._tags):
            yield stamp, topic, decoder.translate(raw, local)
