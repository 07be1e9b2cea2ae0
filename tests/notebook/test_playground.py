"""The playground's menu, and what it says while the reader waits."""

import obp
from obp.notebook import playground


def test_a_new_policy_is_offered_and_every_wait_is_explained(monkeypatch):
    monkeypatch.setitem(obp.POLICIES, "newcomer", obp.POLICIES["random"])
    shown, said, real = [], [], playground.simulate

    def simulate(*arguments, **options):
        said.append(shown[0].children[1].value)
        return real(*arguments, **options)

    playground._result.cache_clear()
    monkeypatch.setattr(playground, "simulate", simulate)
    knobs, message, *_ = playground.panel(shown.append).children
    assert said == [playground.WAIT] * 3 and not message.value
    knobs.children[0].value = "newcomer"
    assert said == [playground.WAIT] * 4 and not message.value


def test_the_playground_redraws_and_explains_impossible_settings():
    knobs, message, top, stepper, bottom = playground.panel().children
    controls = {control.description: control for control in knobs.children}
    before = top.value, bottom.value
    stepper.children[2].click()
    assert top.value == before[0] and bottom.value != before[1]
    controls["cost τ"].value = 0.2
    assert top.value != before[0] and not message.value
    controls["cost τ"].value = 0.5
    assert "largest tau allowed" in message.value and top.layout.visibility == "hidden"
