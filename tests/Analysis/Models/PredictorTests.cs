using HierCache.Caching;
using static HierCache.Tests.Analysis.Models.Predictions;

namespace HierCache.Tests.Analysis.Models;

public class PredictorTests
{
    [Theory]
    [InlineData("che", "placement=lcd", "placement lcd")]
    [InlineData("che", "levels.root.policy=gds", "policy gds at root")]
    [InlineData("che", "levels.edge.cooperation.group=2", "cooperation at edge")]
    [InlineData("che", "workload.ttl=1h", "ttl")]
    [InlineData("hybrid", "levels.regional.capacity=1GB", "a limited capacity at regional")]
    [InlineData("hybrid", "levels.regional.cooperation.lookup=hash", "lookup: hash")]
    [InlineData("hybrid", "levels.regional.cooperation.group=3", "does not divide")]
    public void What_no_model_covers_is_named_and_gets_no_number(string scenario, string change, string part)
    {
        var error = Assert.Throws<BadInputException>(() => Predict(scenario, change));
        Assert.Contains(part, error.Message);
    }
}
