using HierCache.Analysis.Models;
using HierCache.Simulation.Results;

namespace HierCache.Tests.Analysis.Models;

internal static class Predictions
{
    public static RunResult Predict(string scenario, params string[] changes) =>
        Predictor.Predict(Replays.Read(scenario, changes), Replays.Cancel);
}
