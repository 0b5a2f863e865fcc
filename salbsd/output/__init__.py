"""What a balance will make: its simulation, and the order in which to build the models."""

from salbsd.output.bottlenecks import BufferGain, Outlook, Relief, outlook
from salbsd.output.ordering import Drift, ModelOrder, sequence_models
from salbsd.output.simulation import Simulation, simulate

__all__ = [
    "BufferGain",
    "Drift",
    "ModelOrder",
    "Outlook",
    "Relief",
    "Simulation",
    "outlook",
    "sequence_models",
    "simulate",
]
