import torch

from svs.training.engine.muon import Muon


def test_muon_steps_as_torchs_does_and_keeps_the_same_state():
    torch.manual_seed(0)
    start, gradients = torch.randn(48, 20), torch.randn(3, 48, 20)
    ours, theirs = (start.clone().requires_grad_() for _ in range(2))
    optimizers = (
        Muon([ours], 0.01, 0.1),
        torch.optim.Muon([theirs], 0.01, 0.1, adjust_lr_fn="match_rms_adamw"),
    )
    for gradient in gradients:
        for matrix, optimizer in zip((ours, theirs), optimizers, strict=True):
            matrix.grad = gradient.clone()
            optimizer.step()
    assert (ours - theirs).norm() < 0.05 * (theirs - start).norm()
    torch.testing.assert_close(*(each.state_dict()["state"] for each in optimizers))
