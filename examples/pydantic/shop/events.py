from pydantic import BaseModel, Field


class Event(BaseModel):
    event_id: str = Field(alias="eventId")


class Address(BaseModel):
    street: str
    city: str


class OrderPlaced(Event):
    order_id: str = Field(alias="orderId")
    total_cents: int = Field(alias="totalCents")
    ship_to: Address = Field(alias="shipTo")
